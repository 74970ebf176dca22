/** That time stays linear and memory bounded under many paths, and under awkward ones. */
import { execFileSync } from "node:child_process";
import process from "node:process";
import { JOBS } from "../programs/growth_jobs.ts";
import type { CostRow, Figures } from "../row.ts";

/** Runs a job in a process of its own, which dies if it needs more than a 256 MB heap. */
function run(name: string, scale: number): { time: number; stall: number; peak: number } {
  const flags = ["run", "-A", "--no-check", "--v8-flags=--max-old-space-size=256"];
  const args = [...flags, "bench/programs/growth.ts", name, `${scale}`];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

function growth(name: string): Promise<Figures> {
  const one = run(name, 1), ten = run(name, 10);
  return Promise.resolve({
    "one size": { value: one.time, unit: "ms" },
    "ten times": { value: ten.time, unit: "ms" },
    "longest stall": { value: ten.stall, unit: "ms" },
    "peak": { value: ten.peak, unit: "MB" },
  });
}

export const rows: CostRow[] = Object.entries(JOBS).map(([name, [title, size]]) => ({
  id: `growth/${name}`,
  title: title.replace("#", size.toLocaleString("en-US")),
  method: "Each job runs once at the size that is named and once at ten times that, in a new " +
    "process with a 256 MB heap, and checks its output. Times include compiling the paths. The " +
    "stall of a 1 ms timer and the peak of the whole process are those of the larger run.",
  runtimes: ["deno"],
  sides: { growth: () => growth(name) },
  targets: [{ of: "ten times", against: "one size", atMost: 20 }],
}));
