import { spawnSync } from "node:child_process";
import process from "node:process";

/**
 * The flags that tell Deno where `@std` is. `SLUICE_STD` may name an import map that points at a copy
 * of the real packages, or be `jsr` to insist on JSR's. Without it they come from JSR if that can be
 * reached, and otherwise assert.ts stands in for `@std/assert`.
 */
export function stdFlags(): string[] {
  const setting = process.env.SLUICE_STD;
  if (setting) return setting === "jsr" ? [] : ["--import-map", setting];
  const load = 'import "@std/assert"; import "@std/encoding"; import "@std/streams";';
  if (spawnSync("deno", ["eval", load], { timeout: 30_000 }).status === 0) return [];
  console.log(
    "JSR can't be reached: tests/std/ and the examples that import @std will be skipped.",
  );
  return ["--import-map", "tools/test/offline_imports.json"];
}
