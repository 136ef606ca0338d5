import { Failure } from "../../../report/failure.js";
import { listStacks } from "../../../stack/list.js";
import { prOption } from "../../plan.js";
import type { Arguments } from "../../program.js";
import { print, printJson } from "../../terminal.js";
import { stackTable } from "../stack-table.js";
import { postgresUrlOf } from "../whose.js";

export async function run(args: Arguments): Promise<number> {
  const pr = prOption(args.value("pr"));
  const key = args.value("key");
  const { stacks: all, problems } = await listStacks({ env: process.env, postgresUrl: postgresUrlOf(args) });
  const stacks = all.filter((stack) => (pr ?? stack.pr) === stack.pr && (key ?? stack.key) === stack.key);
  if (!args.has("json") && stacks.length > 0) print(stackTable(stacks));
  if (problems.length > 0) throw new Failure(problems.join("\n"));

  if (args.has("json")) printJson({ ok: true, command: "wt-action list", data: { stacks } });
  else if (stacks.length === 0) print("There are no stacks.");
  return 0;
}
