import { setFlagsFromString } from "node:v8";
import { mainStep } from "./main-step.js";

// `fetch` parses HTTP in WebAssembly. Node 20 would not exit until it has optimised that, for a handful of requests.
setFlagsFromString("--liftoff-only");

process.exitCode = (await mainStep()) ? 0 : 1;
