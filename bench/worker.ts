/**
 * Runs one row, or one side of a cost row, and prints the outcome. Its argument is a {@link Job}.
 */
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { findRow } from "./catalog.ts";
import { removeWebAssembly } from "./portable.ts";
import { isSpeedRow, type Outcome, type Setting } from "./row.ts";
import { type Mode, prepare, schedule, summarize, timeTurns } from "./sampling.ts";

/** What one process is to do. */
export interface Job extends Mode, Setting {
  id: string;
  side?: string;
}

/** In MB. On Linux, `maxRSS` starts from the parent's peak, so the kernel's own mark is read. */
function peakMemory(): number {
  const status = "/proc/self/status";
  const kibibytes = existsSync(status)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))![1])
    : process.resourceUsage().maxRSS;
  return kibibytes * 1024 / 1e6;
}

async function run(job: Job): Promise<Outcome> {
  const row = await findRow(job.id);
  if (job.isPortable) await removeWebAssembly();
  if (isSpeedRow(row)) {
    return { timings: summarize(await timeTurns(schedule(await prepare(row, job)))) };
  }
  const figures = await row.sides[job.side!]!(job) ?? {};
  if (row.section === "memory") {
    figures[job.side!] = { value: peakMemory(), unit: "MB" };
  }
  return { figures };
}

const outcome = await run(JSON.parse(process.argv[2]!));
process.stdout.write(JSON.stringify(outcome), () => process.exit(0));
