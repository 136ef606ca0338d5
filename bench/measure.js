import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";

/**
 * Times each contestant once a round, and divides by the first one's time in that same round, so that a change in the
 * machine's speed meets both. A contestant is `{ name, run(env), after?() }`; `after` is not timed.
 */
export async function measure(contestants, { rounds, scratch, signal }) {
  const results = [];
  for (const contestant of contestants) {
    signal.throwIfAborted();
    results.push({ contestant, megabytes: await peakMemory(contestant, scratch), times: [] });
  }
  for (let round = 0; round < rounds; round++) {
    // Nobody always runs in the wake of the same neighbour.
    for (const { contestant, times } of round % 2 === 0 ? results : results.toReversed()) {
      signal.throwIfAborted();
      times.push(await time(contestant, {}));
    }
  }
  return results.map(({ contestant, megabytes, times }) => {
    const ratios = times.map((ms, round) => ms / results[0].times[round]);
    const quartiles = [quantile(ratios, 0.25), quantile(ratios, 0.75)];
    return { name: contestant.name, ms: median(times), ratio: median(ratios), quartiles, megabytes };
  });
}

async function time({ run, after }, env) {
  const began = performance.now();
  try {
    await run(env);
    return performance.now() - began;
  } finally {
    await after?.();
  }
}

/** From a run of its own, which also warms the caches. Undefined for a program that is not Node. */
async function peakMemory(contestant, scratch) {
  const file = join(scratch, "peak");
  rmSync(file, { force: true });
  const probe = JSON.stringify(join(import.meta.dirname, "peak.cjs"));
  await time(contestant, { NODE_OPTIONS: `--require ${probe}`, BENCH_PEAK_FILE: file });
  return existsSync(file) ? (Number(readFileSync(file, "utf8")) * 1024) / 1e6 : undefined;
}

export function median(values) {
  return quantile(values, 0.5);
}

function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
}
