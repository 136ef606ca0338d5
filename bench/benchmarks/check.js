import { join } from "node:path";
import { command, ENVCTL } from "../command.js";
import { createRepository, writeFiles } from "../inputs/repository.js";
import { contractOf, dotenvOf, envalidScriptOf, makeVariables, varlockSchemaOf } from "../inputs/variables.js";
import { peerContestants } from "../peers.js";

const node = process.execPath;

export function check({ variables: count, target, megabytes }) {
  return {
    title: `envctl check, ${count} variables`,
    target,
    megabytes,
    rounds: count < 1000 ? 41 : 21,
    prepare({ folder: cwd, scale, withPeers }) {
      const variables = makeVariables(count * scale);
      createRepository(cwd, [
        [".envctl.yaml", contractOf(variables)],
        [".env", dotenvOf(variables)],
        [".gitignore", ".env\n"],
      ]);
      const shows = new RegExp(`${variables.length} of ${variables.length} valid`);
      return {
        baseline: command("node -e 0", [node, "-e", "0"], { cwd }),
        subject: command("envctl check", [node, ENVCTL, "check", "--dotenv", ".env"], { cwd, shows }),
        peers: withPeers ? peerContestants((peer) => peers(peer, cwd, variables)) : [],
      };
    },
  };
}

function peers(peer, cwd, variables) {
  const [envalid, varlock] = [peer("envalid"), peer("varlock")];
  writeFiles(cwd, [
    ["envalid.cjs", envalidScriptOf(variables, envalid.folder)],
    [".env.schema", varlockSchemaOf(variables)],
  ]);
  const shows = new RegExp(variables.at(-1).name);
  return [
    command(`${envalid.label} (no contract to parse)`, [node, "envalid.cjs"], { cwd }),
    command(`${varlock.label} load`, [node, join(varlock.folder, "bin/cli.js"), "load"], { cwd, shows }),
  ];
}
