/** Run ids only grow. A re-run keeps its id, so re-running an old commit does not make it the newest. */
export interface RunOrder {
  run: number;
  attempt: number;
}

export function compareOrder(a: RunOrder, b: RunOrder): number {
  return a.run - b.run || a.attempt - b.attempt;
}

/** Without dashes, so that no key can end the HTML comment. */
function encodeKey(key: string): string {
  return encodeURIComponent(key).replaceAll("-", "%2D");
}

export function withMarker(text: string, key: string, { run, attempt }: RunOrder): string {
  return `<!-- wt-action v1 key=${encodeKey(key)} run=${run}.${attempt} -->\n${text}`;
}

/** Undefined unless the body starts with this key's marker: one further down is a quotation. */
export function readMarker(body: string, key: string): { order: RunOrder; text: string } | undefined {
  const match = /^<!-- wt-action v1 key=(\S*) run=(\d+)\.(\d+) -->\r?\n/.exec(body);
  if (match?.[1] !== encodeKey(key)) return undefined;
  return { order: { run: Number(match[2]), attempt: Number(match[3]) }, text: body.slice(match[0].length) };
}
