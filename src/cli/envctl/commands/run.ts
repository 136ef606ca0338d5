import { runAttached } from "../../child.js";
import type { Options } from "../options.js";
import { checkedValues } from "../projection.js";

export async function run(options: Options): Promise<number> {
  const { values } = await checkedValues(options);
  const env = { ...process.env, ...Object.fromEntries(values) };
  return runAttached(options.args.commandLine, { env, cwd: options.directory });
}
