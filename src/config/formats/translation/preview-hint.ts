import { posix } from "node:path";
import { type Finding, finding } from "../../../report/finding.js";
import type { Project } from "../../../source/tree.js";
import { isInfrastructure } from "../../images.js";
import type { Service, StackConfig } from "../../model.js";
import { APP } from "./reading.js";
import { guessStart } from "./toolchain.js";

const STACK_FILE = "wt.stack.yaml";

/** For a config that starts no application: the lines of a stack file that would. */
export async function previewHint(config: StackConfig, { tree, directory }: Project): Promise<Finding[]> {
  if (config.services.some(isApplication) || (await tree.kind(posix.join(directory, STACK_FILE)))) return [];

  const reserved = config.services.filter(({ image, compose }) => image === undefined && !compose);
  const entries = await Promise.all(
    (reserved.length > 0 ? reserved.slice(0, 3) : [{ name: APP, directory }]).map(async (service) => {
      const start = await guessStart(tree, service.directory ?? directory);
      return `${service.name}: { run: ${start ?? "YOUR START COMMAND"} }`;
    }),
  );
  const unmigrated = config.databases.find(({ migrate, seed }) => !migrate && !seed);
  const lines = [
    "version: 1",
    `extends: ${posix.relative(`/${directory}`, `/${config.file}`)}`,
    `services: { ${entries.join(", ")} }`,
    ...(unmigrated ? [`databases: { ${unmigrated.name}: { migrate: YOUR MIGRATIONS FOLDER } }`] : []),
  ];
  return [
    finding("config-warning", {
      file: config.file,
      severity: "notice",
      message: `\`${config.file}\` does not say how to start the app, so its stack has no preview.`,
      fix: `For a preview, add \`${STACK_FILE}\` with these lines: ${lines.map((line) => `\`${line}\``).join(", ")}.`,
    }),
  ];
}

function isApplication({ run, build, image, compose }: Service): boolean {
  if (image === undefined) return (run ?? build ?? compose) !== undefined;
  return build !== undefined || !isInfrastructure(image);
}
