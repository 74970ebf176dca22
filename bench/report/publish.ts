/** Writes docs/performance.md and docs/performance.svg. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { arch, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { corpusFolder, NO_CORPUS } from "../documents.ts";
import { NAMES, root, type Runtime, versionOf } from "../runtimes.ts";
import { canChart, chart } from "./chart.ts";
import { updatePage } from "./markdown.ts";
import type { Run } from "./run.ts";
import { short } from "./verdict.ts";

/** The MB/s at which new memory is first written to. In some virtual machines that is very slow. */
function freshMemorySpeed(): number {
  const size = 100e6;
  const start = performance.now();
  new Uint8Array(size).fill(1);
  return size / 1000 / (performance.now() - start);
}

/** The machine and the runtimes, in a sentence. */
export function describeConditions(runtimes: readonly Runtime[]): string {
  const versions = runtimes.map((runtime) => `${NAMES[runtime]} ${versionOf(runtime)}`).join(", ");
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const cores = `${cpus().length} cores of ${cpus()[0]?.model}`;
  const fresh = `fresh memory fills at ${short(freshMemorySpeed())} MB/s`;
  return `${versions}; ${type()} ${arch()}, ${cores}, ${memory}; ${fresh}.`;
}

function describePeers(): string {
  const { dependencies } = JSON.parse(readFileSync(join(root, "bench", "package.json"), "utf8"));
  const peers = Object.entries(dependencies).map(([name, version]) => `\`${name}\` ${version}`);
  return `Peers and their parts: ${peers.join(", ")}.${corpusFolder ? "" : ` ${NO_CORPUS}`}`;
}

/** Returns the files that it wrote. */
export function publish(run: Run): string[] {
  const [page, picture] = ["docs/performance.md", "docs/performance.svg"];
  const text = updatePage(readFileSync(join(root, page), "utf8"), run, describePeers());
  writeFileSync(join(root, page), text);
  if (canChart(run)) writeFileSync(join(root, picture), chart(run));
  const written = canChart(run) ? [page, picture] : [page];
  execFileSync("deno", ["fmt", "--quiet", "--permit-no-files", ...written], { cwd: root });
  return written;
}
