import { createInterface } from "node:readline/promises";
import { Failure } from "../../report/failure.js";
import { printError } from "../terminal.js";

/** Shows the list and asks whether to remove it. Throws unless the answer is yes. */
export async function confirm(list: string, what: string): Promise<void> {
  printError(list);
  if (!process.stdin.isTTY) throw new Failure(`This would remove ${what}. Add \`--yes\` to go ahead.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.on("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(`Remove ${what}? [y/N] `).catch(() => ""), closed]);
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure("Nothing was removed.");
}
