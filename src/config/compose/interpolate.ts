import { Failure } from "../../report/failure.js";

const MAX_NESTING = 32;
const MAX_LENGTH = 1024 * 1024;

/** `$$`, `$NAME`, or the start of `${NAME...` with its operator; else a `${` that Compose refuses. */
const REFERENCE = /\$(?:\$|([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(\}|:?[-+?])|\{)/g;

export type Variables = ReadonlyMap<string, string>;

export interface Interpolated {
  text: string;
  /** Variables that the result needed and did not get. `required` is `${NAME:?}`, at which Compose stops. */
  unset: { name: string; required: boolean }[];
}

/** Compose's `${NAME:-default}` and its kin. Throws a Failure for text that Compose refuses too. */
export function interpolate(source: string, variables: Variables, depth = 0): Interpolated {
  if (depth > MAX_NESTING) throw new Failure(`Variables are nested more than ${MAX_NESTING} deep.`);
  const result: Interpolated = { text: "", unset: [] };
  const references = new RegExp(REFERENCE);
  let end = 0;
  for (let match; (match = references.exec(source)); references.lastIndex = end) {
    const [whole, bare, braced, operator = "}"] = match;
    const name = bare ?? braced;
    result.text += source.slice(end, match.index);
    end = match.index + whole.length;
    if (whole === "${") throw new Failure("A `${` is not followed by a variable's name and `}`.");
    if (name === undefined) {
      result.text += "$";
      continue;
    }

    let argument = "";
    if (operator !== "}") {
      const close = closingBrace(source, end);
      argument = source.slice(end, close);
      end = close + 1;
    }
    const value = variables.get(name);
    const isSet = operator.startsWith(":") ? Boolean(value) : value !== undefined;
    if (operator.endsWith(isSet ? "+" : "-")) {
      const inner = interpolate(argument, variables, depth + 1);
      result.text += inner.text;
      result.unset.push(...inner.unset);
    } else if (isSet) {
      result.text += value ?? "";
    } else if (!operator.endsWith("+")) {
      result.unset.push({ name, required: operator.endsWith("?") });
    }
    if (result.text.length > MAX_LENGTH) throw new Failure("A value is over 1 MB once its variables are filled in.");
  }
  result.text += source.slice(end);
  return result;
}

function closingBrace(source: string, start: number): number {
  let open = 1;
  for (let index = start; index < source.length; index++) {
    if (source[index] === "{") open++;
    if (source[index] === "}" && --open === 0) return index;
  }
  // Compose is content with the last brace when a default holds an unpaired one.
  const last = source.lastIndexOf("}");
  if (last < start) throw new Failure("A `${` has no closing `}`.");
  return last;
}
