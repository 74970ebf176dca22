/** The main job in workerd, the runtime of Cloudflare Workers, and a Worker as a server. */
import { deepStrictEqual } from "node:assert";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { build } from "esbuild";
import { digest, fetchAssets, noise } from "./job/main_job.ts";
import { http1 } from "./origin.ts";
import { installed } from "./installed.ts";
import { type Checks, folder } from "./workspace.ts";

const require = createRequire(import.meta.url);
const workerd: { default: string; compatibilityDate: string } = require("workerd");

/** The export conditions that Wrangler bundles with. */
const WRANGLER = ["workerd", "worker", "browser"];

let workerCount = 0;

/** Whatever the Worker fetches goes to `origin`. */
function config(files: string[], date: string, origin: string): string {
  const modules = ["worker.js", ...files.filter((name) => name.endsWith(".wasm"))].map((name) =>
    `(name = "${name}", ${name.endsWith(".js") ? "esModule" : "wasm"} = embed "${name}")`
  );
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [${modules}],
      compatibilityDate = "${date}",
      globalOutbound = "origin",
    )),
    (name = "origin", external = (address = "${new URL(origin).host}", http = ())),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;
}

/** Bundles job/worker.ts as Wrangler would, with a `.wasm` file as a module of its own, and runs it. */
async function withWorker(
  { date, conditions }: { date: string; conditions: string[] },
  use: (url: string) => Promise<void>,
): Promise<void> {
  const cwd = folder(`workerd-${workerCount++}`);
  await build({
    entryPoints: [join(await installed(), "worker.ts")],
    outdir: cwd,
    bundle: true,
    format: "esm",
    target: "es2022",
    conditions,
    loader: { ".wasm": "copy" },
  });
  writeFileSync(join(cwd, "config.capnp"), config(readdirSync(cwd), date, await http1()));
  const child = spawn(workerd.default, ["serve", "config.capnp", "--control-fd=3"], {
    cwd,
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  try {
    for await (const line of createInterface({ input: child.stdio[3] as Readable })) {
      const { event, port } = JSON.parse(line);
      if (event === "listen") return await use(`http://127.0.0.1:${port}`);
    }
    throw new Error("workerd ended before it listened");
  } finally {
    child.kill("SIGKILL");
  }
}

async function ask(url: string, init: RequestInit = {}): Promise<unknown> {
  return (await fetch(url, { ...init, signal: AbortSignal.timeout(120_000) })).json();
}

async function useWorker(url: string, wasm: string[]): Promise<void> {
  deepStrictEqual(await ask(url), { wasm, upload: { body: "stream", length: false } });
  await fetchAssets(`${url}/assets`);

  const data = noise(2_000_000);
  const body = JSON.stringify([{ id: 1, data: Buffer.from(data).toString("base64") }, { id: 2 }]);
  const expected = [{ id: 1, data: await digest(data) }, { id: 2 }];
  deepStrictEqual(await ask(`${url}/items`, { method: "POST", body }), expected);
}

function checksAsOf(date: string): Checks {
  const worker = { date, conditions: WRANGLER };
  return {
    [`workerd ${date}: the main job runs on SIMD, and a Worker serves items and assets`]: () =>
      withWorker(worker, (url) => useWorker(url, ["ran"])),
    [`workerd ${date}: without the export condition, the portable kernels serve`]: () =>
      withWorker({ date, conditions: [] }, (url) => useWorker(url, ["refused"])),
    [`workerd ${date}: long jobs let timers fire`]: () =>
      withWorker(worker, async (url) => {
        deepStrictEqual(await ask(`${url}/long`), ["a loop of promises"]);
      }),
  };
}

/** The checks in workerd: at the oldest compatibility date that is supported, and at the newest. */
export const workerdChecks: Checks = {
  ...checksAsOf("2024-01-01"),
  ...checksAsOf(workerd.compatibilityDate),
};
