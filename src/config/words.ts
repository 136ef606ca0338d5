const WORD = /(?:\{\{[^{}]*\}\}|"(?:\\.|[^"\\])*"|'[^']*'|\\.|\S)+/gs;
const QUOTING = /"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/gs;

/** Splits a command line as a shell would, without expanding anything. A `{{ token }}` stays in one piece. */
export function words(line: string): string[] {
  return (line.match(WORD) ?? []).map((word) =>
    word.replace(
      QUOTING,
      (_, double?: string, single?: string, escaped?: string) =>
        double?.replace(/\\(["\\$`])/g, "$1") ?? single ?? escaped ?? "",
    ),
  );
}
