/** The main job in workerd, the runtime of Cloudflare Workers, and a Worker as a server. */
import { deepStrictEqual } from "node:assert";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { digest, fetchAssets, noise } from "./job/main_job.ts";
import { http1 } from "./origin.ts";
import { bundle, type Checks, folder } from "./workspace.ts";

const workerd: { default: string; compatibilityDate: string } = createRequire(
  import.meta.url,
)(
  "workerd",
);

/** Whatever the Worker fetches goes to `origin`. */
function config(date: string, origin: string): string {
  return `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      compatibilityDate = "${date}",
      globalOutbound = "origin",
    )),
    (name = "origin", external = (address = "${new URL(origin).host}", http = ())),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;
}

async function useWorker(url: string): Promise<void> {
  const signal = AbortSignal.timeout(60_000);
  deepStrictEqual(await (await fetch(url, { signal })).json(), {
    wasm: ["refused"],
    upload: { body: "stream", length: false },
  });
  await fetchAssets(`${url}/assets`);

  const data = noise(2_000_000);
  const body = JSON.stringify([{
    id: 1,
    data: Buffer.from(data).toString("base64"),
  }, { id: 2 }]);
  const items = await fetch(`${url}/items`, { method: "POST", body, signal });
  deepStrictEqual(await items.json(), [{ id: 1, data: await digest(data) }, {
    id: 2,
  }]);
}

async function check(date: string): Promise<void> {
  const cwd = folder(`workerd-${date}`);
  writeFileSync(
    join(cwd, "worker.js"),
    await bundle('export { default } from "./worker.ts"'),
  );
  writeFileSync(join(cwd, "config.capnp"), config(date, await http1()));
  const child = spawn(workerd.default, [
    "serve",
    "config.capnp",
    "--control-fd=3",
  ], {
    cwd,
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  try {
    for await (
      const line of createInterface({ input: child.stdio[3] as Readable })
    ) {
      const { event, port } = JSON.parse(line);
      if (event === "listen") {
        return await useWorker(`http://127.0.0.1:${port}`);
      }
    }
    throw new Error("workerd ended before it listened");
  } finally {
    child.kill("SIGKILL");
  }
}

/** The checks in workerd: at the oldest compatibility date that is supported, and at the newest. */
export const workerdChecks: Checks = Object.fromEntries(
  ["2024-01-01", workerd.compatibilityDate].map((date) => [
    `workerd: the main job runs, and a Worker serves items and assets, as of ${date}`,
    () => check(date),
  ]),
);
