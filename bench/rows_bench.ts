/** The speed rows as `Deno.bench` cases: `deno bench -A [-- name…]`. */
import { allRows, selectRows } from "./catalog.ts";
import { batchOf, checkSide } from "./harness/sampling.ts";
import { corpusFolder, NO_CORPUS } from "./inputs/documents.ts";
import { isSpeedRow, type Row, SLUICE } from "./row.ts";

if (!corpusFolder) console.warn(NO_CORPUS);
const rows = await allRows((file, error) => console.warn(`${file} is left out: ${error.message}`));
for (const row of (selectRows(rows, Deno.args) as Row[]).filter(isSpeedRow)) {
  // WebAssembly can't be taken away from one row of a process.
  if (row.isPortable) continue;
  for (const [name, make] of Object.entries(row.cases)) {
    const group = `${row.id} ${name}`;
    const input = await Promise.resolve().then(make).catch((error) => {
      if (error.name !== "NotCapable") throw error;
      console.warn(`${group} is left out: it needs -A.`);
    });
    if (!input) continue;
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
