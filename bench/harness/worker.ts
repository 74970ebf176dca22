/** Runs a speed row, or one side of a cost row, and prints the outcome. It is given a {@link Job}. */
import process from "node:process";
import { loadRows } from "../catalog.ts";
import { isSpeedRow, type Outcome, PORTABLE } from "../row.ts";
import type { Job } from "./job.ts";
import { peakMemory } from "./peak_memory.ts";
import { removeWebAssembly } from "./portable.ts";
import { timeRow } from "./sampling.ts";

async function run(job: Job): Promise<Outcome> {
  const row = (await loadRows(job.file)).find(({ id }) => id === job.id)!;
  if (isSpeedRow(row) ? row.isPortable : job.side === PORTABLE) {
    await removeWebAssembly();
  }
  if (isSpeedRow(row)) return { timings: await timeRow(row, job) };
  const figures = await row.sides[job.side!]!(job) ?? {};
  if (row.hasPeaks) figures[job.side!] = { value: peakMemory(), unit: "MB" };
  return { figures };
}

const outcome = await run(JSON.parse(process.argv[2]!));
process.stdout.write(`\n${JSON.stringify(outcome)}`, () => process.exit(0));
