// Measures the bundles in dist/. docs/performance.md has the method and the current figures.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { action } from "./benchmarks/action.js";
import { check } from "./benchmarks/check.js";
import { database } from "./benchmarks/database.js";
import { drift } from "./benchmarks/drift.js";
import { driftBase } from "./benchmarks/drift-base.js";
import { measure } from "./measure.js";
import { installPeers } from "./peers.js";
import { printComparison, printGrowth } from "./print.js";

const BENCHMARKS = new Map([
  ["check", check({ variables: 50, target: 1.6, megabytes: 70 })],
  ["check-large", check({ variables: 5000, target: 5, megabytes: 150 })],
  ["drift", drift],
  ["drift-base", driftBase],
  ["action", action],
  ["database", database],
]);
const GROWTH = 10;
const USAGE = `Usage: npm run bench -- [NAME...] [--scale] [--rounds N] [--no-peers] [--install]

  NAME        ${[...BENCHMARKS.keys()].join(", ")} (default: all)
  --scale     Compare each with itself at ${GROWTH} times the size
  --rounds N  Time this many rounds of each
  --no-peers  Leave the other tools out
  --install   Only install the other tools, for a later run without a network`;

const { names, options } = readArguments();
const withPeers = !options["no-peers"] && !options.scale;
const stop = new AbortController();
process.once("SIGINT", () => stop.abort(new Error("Interrupted.")));

if (options.install) installPeers();
else {
  const [load] = loadavg();
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}, load ${load.toFixed(2)}`);
  for (const name of names) await run(name, BENCHMARKS.get(name));
}

function readArguments() {
  const [flag, text] = [{ type: "boolean" }, { type: "string" }];
  try {
    const { positionals, values } = parseArgs({
      allowPositionals: true,
      options: { scale: flag, rounds: text, "no-peers": flag, install: flag },
    });
    const isSound = positionals.every((name) => BENCHMARKS.has(name)) && /^[1-9]\d*$/.test(values.rounds ?? "1");
    if (isSound) return { names: positionals.length > 0 ? positionals : [...BENCHMARKS.keys()], options: values };
  } catch {
    // The usage says what is allowed.
  }
  console.error(USAGE);
  process.exit(2);
}

async function run(name, benchmark) {
  console.log(`\n${name}: ${benchmark.title}`);
  if (benchmark.needsDocker && spawnSync("docker", ["version"], { timeout: 20_000 }).status !== 0) {
    console.log("  NOT RUN, for lack of a Docker engine");
    return;
  }
  const root = realpathSync(mkdtempSync(join(tmpdir(), "wt-bench-")));
  const cleanUps = [() => rmSync(root, { recursive: true, force: true })];
  const prepare = (scale) => {
    const folder = join(root, `x${scale}`);
    mkdirSync(folder);
    return benchmark.prepare({ folder, scale, withPeers, defer: (cleanUp) => cleanUps.unshift(cleanUp) });
  };
  const rounds = Number(options.rounds ?? (options.scale ? Math.min(benchmark.rounds, 5) : benchmark.rounds));
  const method = { rounds, scratch: root, signal: stop.signal };
  try {
    const { baseline, subject, peers = [], notes } = await prepare(1);
    if (options.scale) printGrowth(await measure([subject, (await prepare(GROWTH)).subject], method), GROWTH);
    else {
      printComparison(await measure([baseline, subject, ...peers], method), benchmark);
      for (const note of notes?.() ?? []) console.log(`  ${note}`);
    }
  } catch (error) {
    console.log(`  FAILED: ${error.message}`);
    process.exitCode = 1;
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
  if (stop.signal.aborted) process.exit(130);
}
