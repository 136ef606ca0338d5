import { mainStep } from "./main-step.js";

process.exitCode = (await mainStep()) ? 0 : 1;
