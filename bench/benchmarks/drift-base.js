import { command, ENVCTL } from "../command.js";
import { changedFiles, projectFiles } from "../inputs/code.js";
import { createRepository } from "../inputs/repository.js";

export const driftBase = {
  title: "envctl drift --base, 5000 files of which 20 changed",
  target: 1.3,
  megabytes: 200,
  rounds: 21,
  prepare({ folder: cwd, scale }) {
    createRepository(cwd, projectFiles(scale), changedFiles(scale));
    const drift = [process.execPath, ENVCTL, "drift"];
    return {
      baseline: command("envctl drift", drift, { cwd, shows: /ADDED_SETTING/ }),
      subject: command("envctl drift --base main", [...drift, "--base", "main"], { cwd, shows: /already on/ }),
    };
  },
};
