import { loadConfig } from "../../src/config/load.js";
import { makePlan } from "../../src/plan/plan.js";
import { render, renderCommand, renderProvided } from "../../src/plan/render.js";
import { openProject } from "../../src/source/project.js";
import { repository } from "../support/repository.js";

export const json = (value) => JSON.stringify(value, null, 2);

/**
 * Loads and plans a repository's config, and renders it with made-up addresses: the port blocks start at 41000, 41100
 * and so on, and every database is at `postgresql://u:pw@127.0.0.1:6543/pr`.
 */
export async function translated(files, { branch = "feature/auth", directory, path, prepare } = {}) {
  const repo = repository(files);
  prepare?.(repo);
  const project = await openProject(repo.root, directory);
  const subject = {
    repository: "acme/shop",
    pr: 42,
    branch,
    defaultBranch: "main",
    sha: "a1b2c3d".padEnd(40, "0"),
    key: "",
  };
  const { config, findings } = await loadConfig({ project, subject }, { path });
  const said = (severity) =>
    findings
      .filter((item) => item.severity === severity)
      .map(({ file, line, message, fix }) => `${file}:${line} ${message} ${fix ?? ""}`.trim());
  const result = { root: repo.root, config, errors: said("error"), warnings: said("warning"), notices: said("notice") };
  if (!config) return result;

  const plan = makePlan(config, project, subject, "job");
  const address = { host: { host: "127.0.0.1", port: 6543 }, container: { host: "db", port: 5432 } };
  const bindings = {
    ports: new Map(plan.ports.map(({ name, fixed }, index) => [name, fixed ?? 41000 + index * 100])),
    databases: new Map(plan.databases.map(({ name }) => [name, { user: "u", password: "pw", name: "pr", address }])),
    urls: new Map(),
    seed: "",
    variables: () => new Map(),
    outputs: new Map(),
    mainCheckout: "/main",
  };
  const view = (reader = "host") => ({ plan, bindings, reader });
  const values = (env, reader) => Object.fromEntries(renderProvided(env ?? new Map(), view(reader)));
  const service = (name) => plan.services.find((candidate) => candidate.name === name);
  return {
    ...result,
    plan,
    bindings,
    service,
    values,
    kinds: Object.fromEntries(plan.services.map(({ name, kind }) => [name, kind])),
    port: (name) => bindings.ports.get(name),
    text: (template, reader) => render(template, view(reader)),
    run: (name) => renderCommand(service(name).run.run, view()),
    hooks: (phase) => plan.hooks[phase].map(({ run }) => renderCommand(run, view())),
    envOf: (name) => values(service(name).env, service(name).kind === "container" ? "container" : "host"),
    fileEnv: (file) => values(plan.envFiles.find((candidate) => candidate.path === file).env),
    envFiles: Object.fromEntries(plan.envFiles.map((file) => [file.path, file.from])),
  };
}
