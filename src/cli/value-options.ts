import type { Option } from "./program.js";

/** Where the contract and its values come from, in both command lines. */
export const VALUE_OPTIONS: Record<string, Option> = {
  contract: { value: "FILE", help: "Use this contract, instead of .envctl.yaml" },
  profile: { short: "p", value: "NAME", help: "Use this vault profile" },
  dotenv: { value: "FILE", help: "Read values from this file too; repeat it, and the last one wins" },
  group: { short: "g", value: "NAME", help: "Only the variables of this group" },
  set: { value: "NAME", help: "Only the variables of this set" },
  var: { value: "NAME", help: "Only this variable" },
};
