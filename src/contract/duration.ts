const UNIT_MS = new Map([
  ["ns", 1e-6],
  ["us", 1e-3],
  ["ms", 1],
  ["s", 1000],
  ["m", 60_000],
  ["h", 3_600_000],
  ["d", 86_400_000],
  ["w", 604_800_000],
]);

/** The milliseconds in `500ms`, `1.5h` or `1h30m`. Only zero may lack a unit. */
export function parseDuration(text: string): number | undefined {
  if (text === "0") return 0;
  let total = 0;
  let end = 0;
  for (const [part, amount, unit = ""] of text.matchAll(/(\d+(?:\.\d+)?)([a-z]+)(?: (?=\d))?/gy)) {
    total += Number(amount) * (UNIT_MS.get(unit) ?? NaN);
    end += part.length;
  }
  return end > 0 && end === text.length && !Number.isNaN(total) ? total : undefined;
}

/** In the largest unit that it is a whole number of. */
export function formatDuration(milliseconds: number): string {
  const [unit, size] = [...UNIT_MS].findLast(([, ms]) => ms >= 1 && ms <= milliseconds && milliseconds % ms === 0) ?? [
    "ms",
    1,
  ];
  return `${milliseconds / size}${unit}`;
}
