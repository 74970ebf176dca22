/** The machine, the versions and the data that a run had. */
import { readFileSync } from "node:fs";
import { arch, cpus, loadavg, totalmem, type } from "node:os";
import { join } from "node:path";
import { root } from "../harness/folders.ts";
import { versionOf } from "../harness/programs.ts";
import { NAMES, type Runtime } from "../harness/runtimes.ts";
import { simdjsonVersion } from "../harness/simdjson.ts";
import { stdFile } from "../harness/std.ts";
import { corpusFolder, NO_CORPUS } from "../inputs/documents.ts";
import { short } from "./verdict.ts";

/** The MB/s at which new memory is first written to. In some virtual machines that is very slow. */
function freshMemorySpeed(): number {
  const size = 50e6;
  const start = performance.now();
  new Uint8Array(size).fill(1);
  return size / 1000 / (performance.now() - start);
}

/** The runtimes and the machine, in a sentence. */
export function describeMachine(runtimes: readonly Runtime[]): string {
  const versions = runtimes.map((runtime) => `${NAMES[runtime]} ${versionOf(runtime)}`).join(", ");
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const cores = `${cpus().length} cores of ${cpus()[0]?.model}`;
  const load = `a load of ${loadavg()[0]!.toFixed(1)} at the start`;
  const fresh = `new memory is paged in at ${short(freshMemorySpeed())} MB/s`;
  const data = corpusFolder ? "" : ` ${NO_CORPUS}`;
  return `${versions}; ${type()} ${arch()}, ${cores}, ${memory}, ${load}; ${fresh}.${data}`;
}

/** Every peer and its version, in a sentence. */
export function describePeers(): string {
  const { dependencies } = JSON.parse(
    readFileSync(join(root, "bench", "package.json"), "utf8"),
  );
  const versions: Record<string, string | undefined> = {
    ...dependencies,
    "@std": stdFile("@std/json/parse-stream") && "from a checkout",
    simdjson: simdjsonVersion(),
    ...Object.fromEntries(
      ["jq", "jaq", "gojq", "duckdb"].map((name) => [name, versionOf(name)]),
    ),
  };
  const peers = Object.entries(versions).map(([name, v]) => `\`${name}\` ${v ?? "not installed"}`);
  return `Peers and their parts: ${peers.join(", ")}.`;
}
