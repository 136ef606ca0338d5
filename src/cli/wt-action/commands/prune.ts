import { connect } from "../../../github/client.js";
import { unwantedNow } from "../../../github/wanted.js";
import { Failure } from "../../../report/failure.js";
import { printable } from "../../../report/text.js";
import { plural } from "../../../report/verdict.js";
import { phrasesOf, prune, type PruneOptions } from "../../../stack/prune.js";
import { ADMIN_ADDRESS, routerOf } from "../../../stack/router/address.js";
import { type Arguments, UsageError } from "../../program.js";
import { print, printError, printJson } from "../../terminal.js";
import { confirm } from "../confirm.js";
import { openHere, postgresUrlOf } from "../whose.js";

export async function run(args: Arguments): Promise<number> {
  const router = args.value("caddy-admin");
  if (router !== undefined && !ADMIN_ADDRESS.test(router)) {
    throw new UsageError("`--caddy-admin` needs an address such as `http://localhost:2019`.");
  }
  const { repository } = (await openHere(args)).subject;
  const dryRun = args.has("dry-run");
  const options = {
    repository,
    env: process.env,
    postgresUrl: postgresUrlOf(args),
    router: routerOf(router),
    whyUnwanted: await asker(repository),
  };
  if (!dryRun && !args.has("yes")) {
    const phrases = phrasesOf(await prune({ ...options, dryRun: true }));
    if (phrases.length > 0) await confirm(list(phrases), plural(phrases.length, "thing"));
  }

  const pruned = await prune({ ...options, dryRun });
  const { failures, ...data } = pruned;
  const phrases = phrasesOf(pruned);
  for (const warning of pruned.warnings) printError(printable(`Warning: ${warning}`));
  if (!args.has("json") && phrases.length > 0) print(`${dryRun ? "Would remove" : "Removed"}:\n${list(phrases)}`);
  if (failures.length > 0) throw new Failure(failures.join("\n"));
  if (args.has("json")) printJson({ ok: true, command: "wt-action prune", data: { dryRun, ...data } });
  else if (phrases.length === 0) print("There is nothing to prune.");
  return 0;
}

function list(phrases: readonly string[]): string {
  return phrases.map((phrase) => `  ${printable(phrase)}`).join("\n");
}

/** Without a sign of which GitHub is meant, a repository of the same name on github.com could answer for ours. */
async function asker(repository: string): Promise<PruneOptions["whyUnwanted"]> {
  const { GITHUB_TOKEN, GH_TOKEN, GITHUB_API_URL } = process.env;
  const token = [GITHUB_TOKEN, GH_TOKEN].find(Boolean);
  if (token !== undefined || GITHUB_API_URL) return unwantedNow(await connect(repository, token ?? ""));
  return () => Promise.reject(new Failure("Set `GITHUB_TOKEN` to find the stacks of closed pull requests."));
}
