const KEPT_CHARACTERS = 64 * 1024;

/** Collects a stream of any length, and keeps only its end. */
export function createTail(limit = KEPT_CHARACTERS): { add: (text: string) => void; text: () => string } {
  let kept = "";
  return {
    add(text) {
      kept += text;
      if (kept.length > 2 * limit) kept = kept.slice(-limit - 1);
    },
    text: () => (kept.length > limit ? fromWholeLine(kept.slice(-limit)) : kept),
  };
}

/** A cut may fall inside a secret, whose remainder redaction would not recognise. So the cut line goes, or else its start. */
export function fromWholeLine(cut: string): string {
  const next = cut.indexOf("\n") + 1;
  return cut.slice(next > 0 && next < cut.length ? next : cut.length / 2);
}

export function lastLines(text: string, count: number): string {
  return text.trimEnd().split("\n").slice(-count).join("\n");
}
