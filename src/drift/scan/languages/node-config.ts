import { stringAt } from "../expression.js";
import { DOUBLE_QUOTED } from "../lexer.js";
import type { Language } from "../model.js";
import { isUpperName } from "../names.js";

/** The `config` package's map from settings to the variables that override them. */
export const nodeConfig: Language = {
  files: /(?:^|\/)custom-environment-variables\.json$/,
  trigger: /:/g,
  syntax: () => ({ spans: [DOUBLE_QUOTED] }),
  scan(source, facts) {
    for (const { index } of source.code.matchAll(/:/g)) {
      const name = stringAt(source, index + 1) ?? "";
      if (isUpperName(name)) facts.reads.push({ name, offset: index, need: "optional" });
    }
  },
};
