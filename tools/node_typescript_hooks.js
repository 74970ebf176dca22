// The module hooks that node_typescript.js registers.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const MODULES = new URL("../node_modules/", import.meta.url);
/** Many tests start a process, which would otherwise compile all of src/ again. */
const CACHE = new URL(".cache/sluice/", MODULES);
const COMPILER = readFileSync(new URL("esbuild/package.json", MODULES), "utf8");

const IMPORTS = new Map([
  ["@sluice/sluice", "../mod.ts"],
  ["@std/assert", "./test/assert.ts"],
]);

export function resolve(specifier, context, next) {
  const mapped = IMPORTS.get(specifier);
  return next(mapped ? new URL(mapped, import.meta.url).href : specifier, context);
}

async function compile(url) {
  const source = readFileSync(new URL(url), "utf8");
  const options = { loader: "ts", target: "node20", sourcefile: url, sourcemap: "inline" };
  const hash = createHash("sha256").update(COMPILER + JSON.stringify(options) + source);
  const cached = new URL(hash.digest("hex"), CACHE);
  if (existsSync(cached)) return readFileSync(cached, "utf8");
  const { transform } = await import("esbuild");
  const { code } = await transform(source, options);
  // Other processes read the cache meanwhile, so an entry must appear whole.
  const draft = new URL(randomUUID(), CACHE);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(draft, code);
  renameSync(draft, cached);
  return code;
}

export async function load(url, context, next) {
  if (!url.startsWith("file:") || !new URL(url).pathname.endsWith(".ts")) return next(url, context);
  return { format: "module", source: await compile(url), shortCircuit: true };
}
