/**
 * The speed rows as `Deno.bench` cases: `deno bench -A [-- name…]`. With `--job`, one row is
 * registered turn by turn for main.ts, which reads each turn's plan back from its name.
 */
import { findRow, selectRows } from "./catalog.ts";
import { corpusFolder, NO_CORPUS } from "./documents.ts";
import { isSpeedRow, SLUICE, type SpeedRow } from "./row.ts";
import { batchOf, checkSide, prepare, schedule } from "./sampling.ts";
import type { Job } from "./worker.ts";

if (Deno.args[0] === "--job") {
  const job: Job = JSON.parse(Deno.args[1]!);
  const row = await findRow(job.id) as SpeedRow;
  for (const entry of schedule(await prepare(row, job))) {
    Deno.bench({ name: JSON.stringify(entry), n: 1, warmup: 1, fn: entry.batch });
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
