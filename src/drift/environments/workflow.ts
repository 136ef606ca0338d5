import {
  child,
  keysOf,
  membersOf,
  placeOf,
  rootOf,
  textOf,
  type Node,
  type SourceKind,
  type Supply,
} from "./supply.js";

/** `NAME=` in a script or an input: `>> $GITHUB_ENV`, `fly secrets set`, `--set-env-vars` and their like. */
const ASSIGNED = /(?<![\w$])[A-Z_][A-Z\d_]*(?==|<<)/g;
const SECRET_SET = /\bsecrets? (?:put|set) ([A-Z_][A-Z\d_]*)/g;
const SECRET_MANAGER = /doppler|infisical|vault-action|load-secrets|secretsmanager|secrets-manager|dotenv/i;

export const workflow: SourceKind = {
  recognises: (document) => keysOf(rootOf(document), "jobs").length > 0,
  read: (documents, { environment }) =>
    documents.map(rootOf).flatMap((root) => {
      const supplies = jobsFor(root, environment).flatMap(jobSupplies);
      const shared = { names: keysOf(root, "env"), at: placeOf(root, "env") };
      return shared.names.length > 0 ? [shared, ...supplies] : supplies;
    }),
};

/** Where one job deploys to this environment by name, those that deploy to others do not count. */
function jobsFor(root: Node, environment: string): Node[] {
  const jobs = membersOf(root, "jobs");
  const target = (job: Node) => (textOf(job, "environment") ?? textOf(job, "environment", "name"))?.toLowerCase();
  const own = jobs.filter((job) => target(job) === environment.toLowerCase());
  if (own.length === 0) return jobs;
  return [...own, ...jobs.filter((job) => target(job)?.includes("${{") ?? true)];
}

function jobSupplies(job: Node): Supply[] {
  const steps = membersOf(job, "steps");
  const holders = [job, child(job, "container"), ...steps];
  const scripts = holders
    .flatMap((it) => [child(it, "run"), ...membersOf(it, "with")])
    .flatMap((it) => textOf(it) ?? []);
  const names = [
    ...holders.flatMap((holder) => keysOf(holder, "env")),
    ...keysOf(job, "secrets"),
    ...scripts.flatMap((script) => script.match(ASSIGNED) ?? []),
    ...scripts.flatMap((script) => Array.from(script.matchAll(SECRET_SET), ([, name = ""]) => name)),
  ];
  const unknown = [job, ...steps].flatMap((holder) => {
    const what = hiddenSource(holder, holder === job);
    return what === undefined ? [] : [{ what, at: placeOf(holder) }];
  });
  const withEnv = holders.find((holder) => keysOf(holder, "env").length > 0) ?? job;
  return [{ names, unknown, at: placeOf(withEnv, "env") }];
}

function hiddenSource(holder: Node, isJob: boolean): string | undefined {
  const uses = textOf(holder, "uses");
  if (uses !== undefined && (isJob || SECRET_MANAGER.test(uses))) return `\`${uses}\`, which sets names of its own`;
  const texts = [child(holder, "run"), ...membersOf(holder, "with"), ...membersOf(holder, "env")].map((it) =>
    textOf(it),
  );
  const passesAll = texts.some((text) => /toJSON\(\s*(secrets|vars)\s*\)/i.test(text ?? ""));
  return passesAll || textOf(holder, "env") !== undefined ? "the repository's secrets and variables" : undefined;
}
