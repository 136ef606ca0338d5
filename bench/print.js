/** The first result is the baseline, the second the product, and the rest are peers. */
export function printComparison(results, { target, megabytes }) {
  const [, subject] = results;
  const verdicts = [verdict("time", subject.ratio, target, "x")];
  if (megabytes) verdicts.push(verdict("memory", subject.megabytes, megabytes, "MB"));
  printRows(results);
  console.log(`  ${verdicts.join("; ")}`);
}

export function printGrowth([small, large], growth) {
  printRows([small, { ...large, name: `the same at ${growth} times the size` }]);
  const memory = large.megabytes / small.megabytes;
  console.log(`  ${verdict("time", large.ratio, growth, "x")}; ${verdict("memory", memory, growth, "x")}`);
}

export function verdict(what, value, limit, unit) {
  const outcome = value <= limit ? "met" : `MISSED by ${Math.ceil((value / limit - 1) * 100)}%`;
  return `${what} ${Number(value.toPrecision(3))} ${unit}, target ${limit}: ${outcome}`;
}

function printRows(results) {
  for (const [index, { name, ms, ratio, quartiles, megabytes }] of results.entries()) {
    const cells = [
      name.padEnd(44),
      `${ms.toFixed(ms < 100 ? 1 : 0)} ms`.padStart(9),
      (megabytes ? `${megabytes.toFixed(0)} MB` : "").padStart(7),
      index === 0 ? "" : `${ratio.toFixed(2).padStart(7)} x (${quartiles.map((it) => it.toFixed(2)).join(" to ")})`,
    ];
    console.log(`  ${cells.join(" ").trimEnd()}`);
  }
}
