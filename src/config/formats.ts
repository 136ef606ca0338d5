import { posix } from "node:path";
import { gitConfig } from "../source/git.js";
import { COMPOSE_FILES } from "./compose/names.js";
import type { Format, FormatContext } from "./format.js";
import { containing } from "./formats/translation/reading.js";

export interface FormatEntry {
  /** `plan.format`. */
  name: string;
  /** Where to look, from the project's folder. The first that the format recognises is taken. */
  files: readonly string[];
  /** Where else to look when no config was found, in a run that lists the repository's files anyway. */
  furtherFiles?: (context: FormatContext) => Promise<string[]>;
  /** Whether the tool is set up although none of its files is there. */
  withoutFile?: (context: FormatContext) => boolean;
  /** A format's code is loaded only when one of its files is there. */
  load: () => Promise<{ format: Format }>;
}

const APP_FOLDERS = ["backend", "frontend", "api", "web", "app", "server", "client"];

/** Other tools fill templates in double braces too, so a bare placeholder counts only when it repeats its key. */
const SPROUT_TOKEN =
  /\{\{ *(?:auto_port|branch)\(\)|(?<!\$)\{\{ *[A-Z][A-Z0-9_]* *\|(?! *\w+\()|^(\w+)=["']?\{\{ +\1 +\}\}/m;

/** Other tools' formats, in order of preference. `wt.stack.yaml` comes before them all. */
export const FORMATS: readonly FormatEntry[] = [
  { name: "wt", files: ["wt.config.json"], load: () => import("./formats/wt.js") },
  { name: "previewctl", files: ["previewctl.yaml"], load: () => import("./formats/previewctl.js") },
  { name: "harness", files: ["harness.json"], load: () => import("./formats/harness.js") },
  { name: "treeline", files: [".treeline.yml"], load: () => import("./formats/treeline.js") },
  {
    name: "worktree-compose",
    files: [".wtcrc.json", "package.json"],
    load: lazily(isWorktreeCompose, () => import("./formats/worktree-compose.js")),
  },
  {
    name: "sprout",
    files: [".env.example", ...APP_FOLDERS.map((folder) => `${folder}/.env.example`)],
    furtherFiles: nestedTemplates,
    load: lazily(containing(SPROUT_TOKEN), () => import("./formats/sprout.js")),
  },
  {
    name: "devctl2",
    files: [
      ...[".json", ".yaml", ".yml"].map((extension) => `.devctl2rc${extension}`),
      "devctl2.config.json",
      ".devctl2rc.js",
      "devctl2.config.js",
    ],
    load: () => import("./formats/devctl2.js"),
  },
  {
    name: "conductor",
    files: [".conductor/settings.toml", "conductor.json"],
    load: () => import("./formats/conductor.js"),
  },
  { name: "worktrunk", files: [".config/wt.toml"], load: () => import("./formats/worktrunk.js") },
  { name: "workz", files: [".workz.toml"], load: () => import("./formats/workz.js") },
  {
    name: "envctl",
    files: [".envctl", ".envctl.sh", ".supportopia-config", ".envctl.example"],
    load: () => import("./formats/envctl.js"),
  },
  {
    name: "gtr",
    files: [".gtrconfig"],
    withoutFile: ({ project }) => gitConfig(project.root, "gtr-skill.worktree-up.backend-cmd") !== undefined,
    load: () => import("./formats/gtr.js"),
  },
  { name: "wt-link", files: ["setup.json"], load: () => import("./formats/wt-link.js") },
  {
    name: "compose",
    files: [...COMPOSE_FILES, ".env", ".env.example"],
    load: lazily(isCompose, () => import("./formats/compose.js")),
  },
];

/** For a file that most repositories have: the format's code is loaded only once the file is recognised. */
function lazily(recognises: Format["recognises"], load: FormatEntry["load"]): FormatEntry["load"] {
  const translate: Format["translate"] = async (file, context) => (await load()).format.translate(file, context);
  return () => Promise.resolve({ format: { recognises, translate } });
}

async function isWorktreeCompose(file: string, context: FormatContext): Promise<boolean> {
  return !file.endsWith("package.json") || containing(/"wtc"\s*:\s*\{/)(file, context);
}

/** An env file leads to Compose only through `COMPOSE_FILE`. */
async function isCompose(file: string, context: FormatContext): Promise<boolean> {
  if (!/\.ya?ml$/.test(file) && !(await containing(/^(export )?COMPOSE_FILE=/m)(file, context))) return false;
  return (await import("./formats/compose.js")).format.recognises(file, context);
}

/** In a monorepo, sprout's templates may all be in folders with names of their own. */
async function nestedTemplates({ project: { tree, directory } }: FormatContext): Promise<string[]> {
  return (await tree.list())
    .filter((file) => file.endsWith("/.env.example"))
    .map((file) => posix.relative(`/${directory}`, `/${file}`))
    .filter((file) => /^([^./][^/]*\/){1,2}[^/]+$/.test(file) && !/(^|\/)(examples?|tests?|templates?)\//.test(file));
}
