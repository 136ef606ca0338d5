const INERT = /^[\w@%+=:,./-]+$/;

type Quoting = "'" | '"' | "(" | "#";

export function quote(value: string): string {
  return `'${value.replaceAll("'", `'\\''`)}'`;
}

/**
 * Joins an author's shell code with values. A value is never part of the code: it is assigned to a variable first and
 * expanded where it stood, so even if the quoting around it is misjudged, the shell cannot run it.
 */
export function shellScript(parts: readonly (string | { value: string })[]): string {
  const assignments: string[] = [];
  let code = "";
  for (const part of parts) {
    if (typeof part === "string") {
      code += part;
    } else if (INERT.test(part.value)) {
      code += part.value;
    } else {
      const variable = `wt_token_${assignments.length}`;
      assignments.push(`${variable}=${quote(part.value)}; `);
      code += expansion(variable, quotingAtEnd(code));
    }
  }
  return assignments.join("") + code;
}

function expansion(variable: string, quoting: Quoting | undefined): string {
  if (quoting === '"') return `\${${variable}}`;
  return quoting === "'" ? `'"\${${variable}}"'` : `"\${${variable}}"`;
}

function quotingAtEnd(code: string): Quoting | undefined {
  const open: Quoting[] = [];
  for (let index = 0; index < code.length; index++) {
    const character = code.charAt(index);
    const previous = code.charAt(index - 1);
    const current = open.at(-1);
    if (current === "'" || current === "#") {
      if (character === (current === "#" ? "\n" : "'")) open.pop();
    } else if (character === "\\") {
      index++;
    } else if (current === '"') {
      if (character === '"') open.pop();
      else if (character === "(" && previous === "$") open.push("(");
    } else if (character === "'" || character === '"' || character === "(") {
      open.push(character);
    } else if (character === "#" && /^[\s;]?$/.test(previous)) {
      open.push("#");
    } else if (character === ")") {
      open.pop();
    }
  }
  return open.at(-1);
}
