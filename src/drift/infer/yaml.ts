import type { Inference } from "./infer.js";
import type { Draft } from "./variable.js";

/** Quoted unless both YAML 1.1, which the Python envctl reads, and YAML 1.2 take it for the same plain text. */
function scalar(text: string): string {
  const isPlain =
    /^[A-Za-z_](?:[\w ./()'-]*[\w.)])?$/.test(text) && !/^(?:y|n|yes|no|on|off|true|false|null)$/i.test(text);
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return isPlain ? text : JSON.stringify(text).replace(/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g, escape);
}

function declaration(draft: Draft, excuse: string | undefined): string[] {
  const fields = [
    draft.remark !== undefined && `# ${draft.remark}`,
    `type: ${draft.type}`,
    draft.description !== "" && `description: ${scalar(draft.description)}`,
    `required: ${String(draft.required)}`,
    draft.default !== undefined && `default: ${scalar(draft.default)}`,
    draft.sensitive !== undefined && `sensitive: ${String(draft.sensitive)}`,
  ];
  const comment = excuse === undefined ? "" : ` # envctl-ignore: ${excuse}`;
  return [
    `  ${scalar(draft.name)}:${comment}`,
    ...fields.filter((field) => field !== false).map((field) => `    ${field}`),
  ];
}

export function contractYaml({ variables, unused, undocumented }: Inference): string {
  // Unlike `drift.ignore`, a comment leaves the variable's changes, gaps and leaks to be reported.
  const excuses = new Map([
    ...undocumented.map((name) => [name, "the template lacks it. Add it there."] as const),
    ...unused.map((name) => [name, "no use of it was found. Remove it, unless something outside reads it."] as const),
  ]);
  return [
    "# Drafted by `envctl infer`. Review it: types and requiredness are guesses.",
    "version: 1",
    variables.length === 0 ? "variables: {}" : "variables:",
    ...variables.flatMap((draft) => declaration(draft, excuses.get(draft.name))),
  ].join("\n");
}
