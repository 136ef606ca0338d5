import { Failure } from "../../../report/failure.js";
import { printable } from "../../../report/text.js";
import type { Log } from "../../../stack/failure.js";
import { listStacks } from "../../../stack/list.js";
import { readLogs } from "../../../stack/logs.js";
import { UsageError, type Arguments } from "../../program.js";
import { print, printJson } from "../../terminal.js";
import { belongsTo, openHere } from "../whose.js";

const DEFAULT_LINES = 100;

export async function run(args: Arguments): Promise<number> {
  const lines = Number(args.value("lines") ?? DEFAULT_LINES);
  if (!Number.isSafeInteger(lines) || lines < 1) throw new UsageError("`--lines` needs a whole number, such as 20.");
  const [here, { stacks, problems }] = await Promise.all([openHere(args), listStacks({ env: process.env })]);
  const stack = stacks.findLast((each) => belongsTo(here, each));
  if (!stack) throw new Failure(problems[0] ?? "There is no stack here. `wt-action up` starts one.");

  const [name] = args.operands;
  const all = await readLogs(stack.instance, { env: process.env, lines });
  const logs = all.filter((log) => log.name === (name ?? log.name));
  if (name !== undefined && logs.length === 0) {
    const names = all.map((log) => `\`${log.name}\``).join(", ") || "none";
    throw new Failure(`The stack has no log \`${name}\`. It has ${names}.`);
  }

  if (args.has("json")) printJson({ ok: true, command: "wt-action logs", data: { id: stack.id, logs } });
  else print(name === undefined ? prefixed(logs) : printable(logs[0]?.text ?? ""));
  return 0;
}

function prefixed(logs: readonly Log[]): string {
  const said = logs.filter(({ text }) => text !== "");
  const width = Math.max(...said.map(({ name }) => name.length));
  return said
    .map(({ name, text }) => printable(text).replace(/^/gm, () => `${printable(name).padEnd(width)} | `))
    .join("\n");
}
