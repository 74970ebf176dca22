// Builds the npm package into dist/, or into the folder given: the ES module, its twin for workerd,
// the command, and declarations.
// It is plain JavaScript because npm runs it, as `prepare`, when it installs Sluice from git.
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = process.argv[2] ? resolve(process.argv[2]) : join(root, "dist");

const BUNDLING = {
  absWorkingDir: root,
  bundle: true,
  format: "esm",
  platform: "neutral",
  target: "es2022",
  minifySyntax: true,
  tsconfigRaw: {},
};

/**
 * One file, because Node takes far longer over a hundred. Names and white space stay: stack traces
 * need the first, and esbuild drops the pure annotations, which bundlers need, with the second.
 */
async function bundle(entry, options = {}) {
  const { outputFiles } = await build({
    ...BUNDLING,
    entryPoints: [entry],
    write: false,
    ...options,
  });
  return markClassesPure(foldConstants(restoreClassNames(outputFiles[0].text)));
}

/**
 * The command has its own copy of what it uses, since that is more than the module exports. It is
 * split where it imports lazily, so that a run compiles only its own part.
 */
async function buildCommand() {
  await build({
    ...BUNDLING,
    entryPoints: { cli: "src/cli/main.ts" },
    external: ["node:*"],
    splitting: true,
    outdir: dist,
    chunkNames: "cli/[name]-[hash]",
  });
  writeFileSync(join(dist, "cli.d.ts"), "export {};\n");
}

/** workerd compiles no WebAssembly from bytes, but takes a `.wasm` file that is imported. */
async function buildForWorkerd() {
  const embedded = await bundle("src/kernels/wasm.generated.ts");
  const hex = await import(`data:text/javascript,${encodeURIComponent(embedded)}`);
  writeFileSync(join(dist, "read.wasm"), Buffer.from(hex.READ_MODULE_HEX, "hex"));
  writeFileSync(join(dist, "write.wasm"), Buffer.from(hex.WRITE_MODULE_HEX, "hex"));
  const contents = `import readModule from "./read.wasm";
    import writeModule from "./write.wasm";
    export function loadReadModule() { return readModule; }
    export function loadWriteModule() { return writeModule; }`;
  const importWasm = {
    name: "import-wasm",
    setup: ({ onLoad }) => onLoad({ filter: /kernels[\\/]wasm_module\.ts$/ }, () => ({ contents })),
  };
  const code = await bundle("mod.ts", { plugins: [importWasm], external: ["*.wasm"] });
  writeFileSync(join(dist, "workerd.js"), code);
}

/** esbuild calls a class that refers to itself `_Name`. Its `keepNames` would defeat tree shaking. */
function restoreClassNames(code) {
  for (const [, name] of code.matchAll(/\b(\w+) = class _\1\b/g)) {
    code = code.replace(` = class _${name} `, " = class ")
      .replace(new RegExp(`\\b_${name}\\b`, "g"), name);
  }
  return code;
}

/** esbuild keeps an unused `SIZE = 64 * 1024` in every bundle, but drops an unused `SIZE = 65536`. */
function foldConstants(code) {
  return code.replace(
    /(?<=(?:^var|,) [A-Z][A-Z\d_]* = )[\de]+(?: (?:\*\*?|\/) [\de]+)+(?=[,;])/gm,
    (arithmetic) => runInNewContext(arithmetic),
  );
}

/**
 * webpack takes `extends`, or a key such as `[Symbol.dispose]`, for a side effect, and keeps the class
 * and all that it uses. So such a class is made in a pure call, as a property, which gives it its name.
 */
function markClassesPure(code) {
  return code.replace(
    /(\w+) = (class .*\n(?: .*\n)*\})/g,
    (whole, name, body) => {
      if (!/^class extends |^ {2}(?:\w+ |\*)*\[/m.test(body)) return whole;
      return `${name} = /* @__PURE__ */ (function() { return { ${name}: ${body} }.${name}; })()`;
    },
  );
}

const SPECIFIER = /((?:from |import\()"\.[^"]*)\.ts"/g;

/** Emits a declaration for each source file, and keeps those that `mod.d.ts` leads to. */
function buildDeclarations() {
  const typescript = dirname(
    createRequire(import.meta.url).resolve("typescript/package.json"),
  );
  const all = join(dist, "all");
  const { status } = spawnSync(process.execPath, [
    join(typescript, "bin", "tsc"),
    "mod.ts",
    ...[
      "--ignoreConfig",
      "--declaration",
      "--emitDeclarationOnly",
      "--noCheck",
      "--strict",
    ],
    ...["--target", "esnext", "--module", "nodenext", "--outDir", all],
  ], { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) throw new Error("tsc could not emit the declarations");

  const reached = new Set(["mod.d.ts"]);
  for (const file of reached) {
    const text = readFileSync(join(all, file), "utf8").replace(
      SPECIFIER,
      (_, start) => {
        reached.add(join(dirname(file), `${start.split('"')[1]}.d.ts`));
        return `${start}.js"`;
      },
    );
    // With this line, a project's own `lib` need not have `Symbol.dispose`.
    const header = file === "mod.d.ts" ? '/// <reference lib="esnext.disposable" />\n' : "";
    mkdirSync(dirname(join(dist, file)), { recursive: true });
    writeFileSync(join(dist, file), header + text);
  }
  rmSync(all, { recursive: true });
}

if (!process.argv[2]) rmSync(dist, { recursive: true, force: true });
mkdirSync(dist, { recursive: true });
if (readdirSync(dist).length > 0) {
  throw new Error(`Cannot build into ${dist}: it is not empty`);
}
writeFileSync(join(dist, "mod.js"), await bundle("mod.ts"));
// bin/bun_entry.js says why Bun needs this file.
if (!process.argv[2]) writeFileSync(join(root, "mod.js"), 'export * from "./dist/mod.js";\n');
await buildForWorkerd();
await buildCommand();
buildDeclarations();
