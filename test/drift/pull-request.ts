import { envctl } from "../support/commands.js";
import { repository } from "../support/repository.js";

/** A contract of these variables, each given as the inside of a YAML flow mapping. */
export function contract(variables, rest = "") {
  const lines = Object.entries(variables).map(([name, fields]) => `  ${name}: { ${fields} }\n`);
  return `version: 1\nvariables:\n${lines.join("")}${rest}`;
}

/** Runs `envctl drift` on a repository of these files or, given `changes`, on a commit of those against it. */
export async function drift(files, changes?, { env = {}, args = [] } = {}) {
  const repo = repository(files);
  if (changes) repo.commit(changes);
  const result = await envctl(["drift", "--json", ...(changes ? ["--base", "HEAD~1"] : []), ...args], {
    cwd: repo.root,
    env,
  });
  const { data } = result.json();
  const of = (...rules) => data.findings.filter(({ rule }) => rules.includes(rule));
  return {
    ...result,
    data,
    of,
    names: (...rules) =>
      of(...rules)
        .map(({ variable }) => variable)
        .sort(),
  };
}
