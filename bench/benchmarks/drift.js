import { join } from "node:path";
import { command, ENVCTL } from "../command.js";
import { projectFiles, READ_PATTERN, UNDECLARED } from "../inputs/code.js";
import { createRepository } from "../inputs/repository.js";
import { peerContestants } from "../peers.js";

const node = process.execPath;

export const drift = {
  title: "envctl drift, 5000 files",
  target: 4,
  megabytes: 200,
  rounds: 11,
  prepare({ folder: cwd, scale, withPeers }) {
    createRepository(cwd, projectFiles(scale));
    const finding = { cwd, shows: new RegExp(UNDECLARED) };
    return {
      baseline: command("git grep", ["git", "grep", "-nIE", READ_PATTERN], finding),
      subject: command("envctl drift", [node, ENVCTL, "drift"], finding),
      peers: withPeers ? peerContestants((peer) => peers(peer, { ...finding, exits: 1 })) : [],
    };
  },
};

function peers(peer, options) {
  const [diff, varlock] = [peer("dotenv-diff"), peer("varlock")];
  const diffArguments = ["--ci", "--example", ".env.example"];
  return [
    command(diff.label, [node, join(diff.folder, "dist/bin/dotenv-diff.js"), ...diffArguments], options),
    command(`${varlock.label} audit`, [node, join(varlock.folder, "bin/cli.js"), "audit"], options),
  ];
}
