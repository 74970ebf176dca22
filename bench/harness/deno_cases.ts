/** Registers speed rows as `Deno.bench` cases. */
import { allRows, selectRows } from "../catalog.ts";
import { corpusFolder, NO_CORPUS } from "../inputs/documents.ts";
import { isSpeedRow, type Row, SLUICE } from "../row.ts";
import { isNotInstalled } from "./optional_peer.ts";
import { batchOf, checkSide } from "./sampling.ts";

/** The rows that run when none is named: the pipe, the asset codec, the writer and the reader. */
const MAIN_ROWS = [
  "pipe/",
  "assets/",
  "write/corpus",
  "write/base64-warm",
  "read/items-corpus",
  "read/base64-warm",
];

if (!corpusFolder) console.warn(NO_CORPUS);
const everyRow = await allRows((file, error) => {
  if (isNotInstalled(error)) return console.warn(`${file} is left out: its peer is not installed.`);
  Deno.bench(`${file} loads`, () => Promise.reject(new Error(error.stack)));
});
const rows: Row[] = selectRows(everyRow, Deno.args.length > 0 ? Deno.args : MAIN_ROWS);
for (const row of rows.filter(isSpeedRow)) {
  // WebAssembly can't be taken away from one row of a process.
  if (row.isPortable || row.runtimes?.includes("deno") === false) continue;
  for (const [name, make] of Object.entries(row.cases)) {
    const group = `${row.id} ${name}`;
    const input = await make();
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
