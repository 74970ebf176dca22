/**
 * The speed rows as `Deno.bench` cases: `deno bench -A [-- name…]`. With `--job`, one row is
 * registered side by side for runtimes.ts, which reads each side's first turn from its name.
 */
import { findRow, selectRows } from "./catalog.ts";
import { corpusFolder, NO_CORPUS } from "./documents.ts";
import { isSpeedRow, SLUICE, type SpeedRow } from "./row.ts";
import { batchOf, checkSide, prepare, timeTurns } from "./sampling.ts";
import type { Job } from "./worker.ts";

if (Deno.args[0] === "--job") {
  const job: Job = JSON.parse(Deno.args[1]!);
  const row = await findRow(job.id) as SpeedRow;
  // `Deno.bench` starts each case on a heap that has given its pages back, so the first turn is
  // timed before. A job that has only that turn gets an empty case, to carry its time.
  const entries = await prepare(row, job);
  for (const [index, turn] of (await timeTurns(entries)).entries()) {
    const { turns, samples, batch } = entries[index]!;
    const name = JSON.stringify({ ...turn, isEmpty: turns === 1 });
    Deno.bench({ name, n: samples, warmup: 1, fn: turns === 1 ? () => {} : batch });
  }
} else {
  if (!corpusFolder) console.warn(NO_CORPUS);
  for (const row of (await selectRows(Deno.args)).filter(isSpeedRow)) {
    for (const [name, make] of Object.entries(row.cases)) {
      const input = await make();
      const group = `${row.id} ${name}`;
      for (const [side, run] of Object.entries(input.sides)) {
        const isSlow = await checkSide(input, side) > 100;
        Deno.bench({
          name: `${group}: ${side}`,
          group,
          baseline: side === SLUICE,
          fn: batchOf(run, 1),
          ...isSlow && { n: 3, warmup: 1 },
        });
      }
    }
  }
}
