import type { Draft } from "./variable.js";
import type { Inference } from "./infer.js";

/** Quoted unless both YAML 1.1, which the Python envctl reads, and YAML 1.2 take it for the same plain text. */
function scalar(text: string): string {
  const isPlain =
    /^[A-Za-z_](?:[\w ./()'-]*[\w.)])?$/.test(text) && !/^(?:y|n|yes|no|on|off|true|false|null)$/i.test(text);
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return isPlain ? text : JSON.stringify(text).replace(/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g, escape);
}

function declaration(draft: Draft): string[] {
  const fields = [
    draft.remark !== undefined && `# ${draft.remark}`,
    `type: ${draft.type}`,
    draft.description !== "" && `description: ${scalar(draft.description)}`,
    `required: ${String(draft.required)}`,
    draft.allowsBlank && "minLength: 0 # The template leaves it blank. Remove this line to reject a blank.",
    draft.default !== undefined && `default: ${scalar(draft.default)}`,
    draft.sensitive !== undefined && `sensitive: ${String(draft.sensitive)}`,
  ];
  return [`  ${scalar(draft.name)}:`, ...fields.filter((field) => field !== false).map((field) => `    ${field}`)];
}

function ignoredNames(names: readonly string[], reason: string): string[] {
  return names.length === 0 ? [] : [`    # ${reason}`, ...names.map((name) => `    - ${scalar(name)}`)];
}

export function contractYaml({ variables, unused, undocumented }: Inference): string {
  const ignored = [
    ...ignoredNames(
      undocumented,
      "The code reads these, but the template lacks them. Add each there, and remove it here.",
    ),
    ...ignoredNames(
      unused,
      "No use of these was found. Remove each everywhere, unless something outside the repository reads it.",
    ),
  ];
  return [
    "# Drafted by `envctl infer`. Review it: types and requiredness are guesses.",
    "version: 1",
    variables.length === 0 ? "variables: {}" : "variables:",
    ...variables.flatMap(declaration),
    ...(ignored.length > 0 ? ["", "drift:", "  ignore:", ...ignored] : []),
  ].join("\n");
}
