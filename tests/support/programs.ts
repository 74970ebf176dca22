/** What a test may use beyond its own runtime. */
import { spawnSync } from "node:child_process";
import { runtime } from "./probes.ts";

/** Whether the runtime called `name` can be started. A test that needs another one skips without it. */
export function hasRuntime(name: "deno" | "bun" | "node") {
  if (name === runtime) return true;
  // Where Node is missing, Deno and Bun may answer to `node` themselves.
  const program =
    "console.log(process.versions.deno ? 'deno' : process.versions.bun ? 'bun' : 'node')";
  const args = [name === "deno" ? "eval" : "-e", program];
  return spawnSync(name, args, { encoding: "utf8" }).stdout?.trim() === name;
}

/** Whether the real `@std` packages can be imported: from JSR, or through an import map. */
export const hasRealStd = (() => {
  try {
    return runtime === "deno" && Boolean(import.meta.resolve("@std/streams"));
  } catch {
    return false;
  }
})();

/** Adds a test that needs Deno itself, such as one that runs `deno check`. */
export function denoOnlyTest(name: string, fn: () => unknown) {
  Deno.test({ name, ignore: runtime !== "deno", fn });
}
