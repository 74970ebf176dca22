/** Runs a speed row, or one side of a cost row, and prints the outcome. It is given a {@link Job}. */
import process from "node:process";
import { findRow } from "../catalog.ts";
import { isSpeedRow, type Outcome, PORTABLE, type Setting } from "../row.ts";
import { peakMemory } from "./peak_memory.ts";
import { removeWebAssembly } from "./portable.ts";
import { type Sampling, timeRow } from "./sampling.ts";

/** What one process is to do. */
export interface Job extends Sampling, Setting {
  id: string;
  side?: string;
}

async function run(job: Job): Promise<Outcome> {
  const row = await findRow(job.id);
  if (isSpeedRow(row) ? row.isPortable : job.side === PORTABLE) {
    await removeWebAssembly();
  }
  if (isSpeedRow(row)) return { timings: await timeRow(row, job) };
  const figures = await row.sides[job.side!]!(job) ?? {};
  if (row.hasPeaks) figures[job.side!] = { value: peakMemory(), unit: "MB" };
  return { figures };
}

const outcome = await run(JSON.parse(process.argv[2]!));
process.stdout.write(JSON.stringify(outcome), () => process.exit(0));
