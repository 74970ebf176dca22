/** Runs a row on a runtime, in processes of its own. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { type Runtime, RUNTIMES } from "../../tools/chosen_runtimes.ts";
import { type CostRow, type Figures, isSpeedRow, type ListedRow, type Outcome } from "../row.ts";
import { modules, root, scratchFolder } from "./folders.ts";
import type { Job } from "./job.ts";
import { scriptArguments } from "./programs.ts";
import { runProcess } from "./run_process.ts";

export { type Runtime, RUNTIMES };

export const NAMES: Record<Runtime, string> = {
  deno: "Deno",
  bun: "Bun",
  node: "Node",
};

/** A process that takes longer, in milliseconds, has hung. */
const TIME_LIMIT = 90_000;

const shell = process.platform === "win32";

/** Bundles `entry` for Node 20, which reads no TypeScript, into `folder` as `.mjs` files. */
export function bundle(
  entry: string,
  folder: string,
  ...flags: string[]
): void {
  const options = "--bundle --format=esm --platform=node --target=node20 --packages=external " +
    "--out-extension:.js=.mjs --log-level=error";
  const args = [entry, `--outdir=${folder}`, ...options.split(" "), ...flags];
  execFileSync(join(root, "node_modules", ".bin", "esbuild"), args, {
    cwd: root,
    shell,
  });
}

let nodeWorker: string | undefined;

/** Node gets a bundle, because a TypeScript loader's thread would count in its peak memory. */
function workerForNode(): string {
  if (nodeWorker) return nodeWorker;
  const folder = scratchFolder(modules);
  bundle("bench/harness/worker.ts", folder, "--splitting");
  return nodeWorker = join(folder, "worker.mjs");
}

/**
 * In a speed row, heaps keep the memory that they have had. Otherwise a short run would measure how
 * fast the system hands out pages, which differs twentyfold between machines.
 */
const STEADY_V8 = ["--min-semi-space-size=16", "--max-semi-space-size=16"];
const STEADY_ALLOCATORS = {
  MALLOC_MMAP_MAX_: "0",
  MALLOC_TRIM_THRESHOLD_: "4000000000",
  MALLOC_ARENA_MAX: "1",
  MIMALLOC_PURGE_DELAY: "-1",
};

function workerArguments(runtime: Runtime, isSteady: boolean): string[] {
  if (runtime === "node") {
    return [...isSteady ? STEADY_V8 : [], workerForNode()];
  }
  const deno = [
    "run",
    "-A",
    "--no-check",
    ...isSteady ? [`--v8-flags=${STEADY_V8}`] : [],
  ];
  return [...runtime === "deno" ? deno : [], "bench/harness/worker.ts"];
}

async function runJob(runtime: Runtime, job: Job): Promise<Outcome> {
  const isSteady = job.side === undefined;
  const args = [...workerArguments(runtime, isSteady), JSON.stringify(job)];
  const env = { ...isSteady && STEADY_ALLOCATORS, NO_COLOR: "1" };
  const timeLimit = TIME_LIMIT * Math.ceil((job.rounds ?? 1) / 8);
  try {
    const output = await runProcess(runtime, args, env, timeLimit);
    return JSON.parse(output.slice(output.lastIndexOf("\n") + 1));
  } catch (cause) {
    throw new Error(`${job.side ?? runtime} ${(cause as Error).message}`, { cause });
  }
}

let isBuilt = false;
const commonOutcomes = new Map<string, Promise<Outcome>>();

function runSide(row: CostRow, runtime: Runtime, job: Job): Promise<Outcome> {
  if (row.needsBuild && !isBuilt) {
    execFileSync(process.execPath, scriptArguments("tools/build_package.js"), { cwd: root });
    isBuilt = true;
  }
  if (!row.common?.includes(job.side!)) return runJob(runtime, job);
  const key = `${row.id} ${job.side}`;
  if (!commonOutcomes.has(key)) commonOutcomes.set(key, runJob(runtime, job));
  return commonOutcomes.get(key)!;
}

/** Measures `row` on `runtime`. A failure is part of the outcome, so that all else still runs. */
export async function measure(
  row: ListedRow,
  runtime: Runtime,
  options: Omit<Job, "file" | "id" | "side">,
): Promise<Outcome> {
  const job = { ...options, file: row.file, id: row.id };
  const attempt = async (run: () => Promise<Outcome>): Promise<Outcome> => {
    try {
      return await run();
    } catch (error) {
      return { error: (error as Error).message };
    }
  };
  if (isSpeedRow(row)) return await attempt(() => runJob(runtime, job));
  const figures: Figures = {};
  let error: string | undefined;
  for (const side of Object.keys(row.sides)) {
    const outcome = await attempt(() => runSide(row, runtime, { ...job, side }));
    Object.assign(figures, outcome.figures);
    error ??= outcome.error;
  }
  return { figures, error };
}
