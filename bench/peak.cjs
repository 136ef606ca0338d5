// Loaded into a measured process, to write its peak resident memory in KiB as it exits.
const { existsSync, readFileSync, writeFileSync } = require("node:fs");

const STATUS = "/proc/self/status";
const file = process.env.BENCH_PEAK_FILE;
delete process.env.NODE_OPTIONS;

process.on("exit", () => {
  // On Linux, `maxRSS` starts at the size of the parent.
  const own = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1] : undefined;
  // A post step finds the main step's figure there.
  if (!existsSync(file)) writeFileSync(file, own ?? String(process.resourceUsage().maxRSS));
});
