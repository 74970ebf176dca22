/** Runs a row on a runtime, in processes of its own. */
import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import {
  type CostRow,
  type Figures,
  isSpeedRow,
  type ListedRow,
  type Outcome,
  type Runtime,
  RUNTIMES,
} from "../row.ts";
import { modules, root, scratchFolder } from "./folders.ts";
import type { Job } from "./job.ts";

export { type Runtime, RUNTIMES };

export const NAMES: Record<Runtime, string> = {
  deno: "Deno",
  bun: "Bun",
  node: "Node",
};

/** A process that takes longer, in milliseconds, has hung. */
const TIME_LIMIT = 90_000;

const shell = process.platform === "win32";

/** Installs the peers, unless they match their lock file already. */
export function installPeers(): void {
  const stamp = join(modules, ".sluice-installed");
  const lock = readFileSync(join(root, "bench", "package-lock.json"));
  const wanted = createHash("sha256").update(lock).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  const cwd = join(root, "bench");
  execFileSync("npm", ["ci", "--ignore-scripts"], {
    cwd,
    shell,
    stdio: ["ignore", 2, 2],
  });
  writeFileSync(stamp, wanted);
}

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

function runJob(runtime: Runtime, job: Job): Promise<Outcome> {
  const isSteady = job.side === undefined;
  const args = [...workerArguments(runtime, isSteady), JSON.stringify(job)];
  const env = {
    ...process.env,
    ...isSteady && STEADY_ALLOCATORS,
    NO_COLOR: "1",
  };
  const timeout = job.rounds ? 0 : TIME_LIMIT;
  return new Promise<string>((resolve, reject) => {
    execFile(
      runtime,
      args,
      { cwd: root, env, timeout },
      (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const ending = `${job.side ?? runtime} ended with ${error.signal ?? error.code}`;
        reject(new Error(`${ending}\n${stderr}${stdout}`.slice(0, 2000)));
      },
    );
  }).then(JSON.parse);
}

let isBuilt = false;
const commonOutcomes = new Map<string, Promise<Outcome>>();

function runSide(row: CostRow, runtime: Runtime, job: Job): Promise<Outcome> {
  if (row.needsBuild && !isBuilt) {
    execFileSync("node", ["tools/build_package.js"], { cwd: root });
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
