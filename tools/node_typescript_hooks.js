// The module hooks that node_typescript.js registers.
import { readFile } from "node:fs/promises";
import { transform } from "esbuild";

const IMPORTS = new Map([
  ["@sluice/sluice", "../mod.ts"],
  ["@std/assert", "./test/assert.ts"],
]);

export function resolve(specifier, context, next) {
  const mapped = IMPORTS.get(specifier);
  return next(mapped ? new URL(mapped, import.meta.url).href : specifier, context);
}

export async function load(url, context, next) {
  if (!url.startsWith("file:") || !new URL(url).pathname.endsWith(".ts")) return next(url, context);
  const options = { loader: "ts", target: "node20", sourcefile: url, sourcemap: "inline" };
  const { code } = await transform(await readFile(new URL(url), "utf8"), options);
  return { format: "module", source: code, shortCircuit: true };
}
