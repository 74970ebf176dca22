/** Runs a row on a runtime, in processes of its own. */
import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { corpusFolder } from "./documents.ts";
import { isSpeedRow, type Outcome, PORTABLE, type Row, type Setting, SLUICE } from "./row.ts";
import { summarize, type Turn } from "./sampling.ts";
import type { Job } from "./worker.ts";

export const RUNTIMES = ["deno", "bun", "node"] as const;
export type Runtime = typeof RUNTIMES[number];

export const NAMES: Record<Runtime, string> = { deno: "Deno", bun: "Bun", node: "Node" };

export const root: string = fileURLToPath(new URL("..", import.meta.url));
export const modules: string = join(root, "bench", "node_modules");

const shell = process.platform === "win32";

/** Installs the peers, unless they match their lock file already. */
export function installPeers(): void {
  const stamp = join(modules, ".sluice-installed");
  const lock = readFileSync(join(root, "bench", "package-lock.json"));
  const wanted = createHash("sha256").update(lock).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return;
  const cwd = join(root, "bench");
  execFileSync("npm", ["ci", "--ignore-scripts"], { cwd, shell, stdio: ["ignore", 2, 2] });
  writeFileSync(stamp, wanted);
}

export function versionOf(runtime: Runtime): string {
  return /\d+\.\d+\.\d+/.exec(execFileSync(runtime, ["--version"], { encoding: "utf8" }))![0];
}

let nodeWorker: string | undefined;

/** Node 20 gets a bundle, because a TypeScript loader's thread would count in its peak memory. */
function bundleForNode(): string {
  if (nodeWorker) return nodeWorker;
  const folder = mkdtempSync(join(modules, ".bundle-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const options = "--bundle --splitting --format=esm --platform=node --target=node20 " +
    "--packages=external --out-extension:.js=.mjs --log-level=error";
  const args = ["bench/worker.ts", `--outdir=${folder}`, ...options.split(" ")];
  execFileSync("esbuild", args, { cwd: root, shell });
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

function output(runtime: Runtime, args: string[], settings: object = {}): Promise<string> {
  // A bundle can't find the corpus from its own place.
  const data = corpusFolder ? dirname(corpusFolder) : join(modules, "no-data");
  const env = { ...process.env, ...settings, NO_COLOR: "1", SLUICE_DATA: data };
  return new Promise((resolve, reject) => {
    execFile(
      runtime,
      args,
      { cwd: root, env, timeout: 300_000 },
      (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const ending = `${runtime} ended with ${error.signal ?? error.code}`;
        reject(new Error(`${ending}\n${stderr}${stdout}`.slice(0, 2000)));
      },
    );
  });
}

interface DenoBench {
  name: string;
  results: [{ ok: { min: number } }];
}

function turnOf({ name, results: [{ ok }] }: DenoBench): Turn {
  const { isEmpty, ...first } = JSON.parse(name);
  return { ...first, best: isEmpty ? first.best : Math.min(first.best, ok.min / 1e6) };
}

async function runJob(runtime: Runtime, job: Job): Promise<Outcome> {
  const argument = JSON.stringify(job);
  const isSpeed = job.side === undefined;
  const settings = isSpeed ? STEADY_ALLOCATORS : {};
  const v8 = isSpeed ? STEADY_V8 : [];
  const denoFlags = ["-A", "--no-check", ...isSpeed ? [`--v8-flags=${v8}`] : []];
  // `deno bench` takes a second to start, which the one side of a portable run is spared.
  if (runtime === "deno" && isSpeed && !job.isPortable) {
    const args = ["bench", "--json", ...denoFlags, "bench/rows_bench.ts", "--", "--job", argument];
    const { benches } = JSON.parse(await output(runtime, args, settings));
    return { timings: summarize(benches.map(turnOf)) };
  }
  const args = runtime === "node"
    ? [...v8, bundleForNode()]
    : [...runtime === "deno" ? ["run", ...denoFlags] : [], "bench/worker.ts"];
  return JSON.parse(await output(runtime, [...args, argument], settings));
}

/** Measures `row` on `runtime`. A failure is part of the outcome, so that other rows still run. */
export async function measure(
  row: Row,
  runtime: Runtime,
  { withPortable, ...setting }: Setting & { withPortable: boolean },
): Promise<Outcome> {
  const run = (isPortable: boolean, side?: string): Promise<Outcome> =>
    runJob(runtime, { id: row.id, ...setting, isPortable, side });
  try {
    if (isSpeedRow(row)) {
      const timings = (await run(false)).timings!;
      const usesKernels = /^(read|write)\//.test(row.id);
      const portable = withPortable && usesKernels ? (await run(true)).timings! : {};
      for (const [name, { times }] of Object.entries(portable)) {
        timings[name]!.times[PORTABLE] = times[SLUICE]!;
      }
      return { timings };
    }
    const figures: Outcome["figures"] = {};
    for (const side of Object.keys(row.sides)) {
      Object.assign(figures, (await run(false, side)).figures);
    }
    if (withPortable && row.portable) {
      figures[PORTABLE] = (await run(true, row.portable))
        .figures![row.portable]!;
    }
    return { figures };
  } catch (error) {
    return { error: (error as Error).message };
  }
}
