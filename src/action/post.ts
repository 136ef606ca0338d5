import { messageOf } from "../report/failure.js";
import { openLog } from "./log.js";
import { savedInstance } from "./state.js";

const instance = savedInstance();
if (instance !== undefined) {
  const log = openLog();
  const { removeAndTell } = await import("./remove.js");
  await removeAndTell({ instance }, log).catch((error: unknown) => {
    log.annotate("error", messageOf(error));
    process.exitCode = 1;
  });
}
