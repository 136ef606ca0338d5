import { getInput } from "@actions/core";
import { messageOf } from "../report/failure.js";
import { openLog } from "./log.js";
import { savedInstance, savedLink } from "./state.js";

const instance = savedInstance();
if (instance !== undefined) {
  const log = openLog();
  const { finishAndTell } = await import("./remove.js");
  await finishAndTell(instance, log).catch((error: unknown) => {
    log.annotate("error", messageOf(error));
    process.exitCode = 1;
  });

  const link = savedLink();
  if (link) {
    const [{ connect }, { takeLinkDown }] = await Promise.all([import("../github/client.js"), import("./preview.js")]);
    const github = await connect(process.env.GITHUB_REPOSITORY ?? "", getInput("github-token"));
    await takeLinkDown({ github, log }, link, "its job was stopped");
  }
}
