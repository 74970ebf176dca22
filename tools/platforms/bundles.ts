/** What a bundler keeps of the installed package. */
import { deepStrictEqual, ok } from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import webpack from "webpack";
import { BUNDLES, importing, sizesOf, TABLE_LINE, tableLine } from "../bundle_sizes.ts";
import { bundle, installed } from "./installed.ts";
import { type Checks, root } from "./workspace.ts";

/** The name of a function or class at the top level of esbuild's output. */
const DEFINITION = /(?<=^(?:async )?function\*? )\w+|\w+(?=(?: =|:) class )/gm;

/** A WebAssembly module starts with the first of these, in hex. */
const WASM = /0061736d|WebAssembly/;

/** In bytes, gzipped. */
const PARTIAL_BUDGET = 21_000;

/** The layers of src/ that a bundle of `names` has code of: dist/mod.js marks where each file starts. */
async function layersKept(names: string): Promise<string[]> {
  const declared = (code: string) => Array.from(code.matchAll(DEFINITION), ([name]) => name);
  const kept = new Set(declared(await bundle(importing(names))));
  const layers = readFileSync(join(root, "dist", "mod.js"), "utf8").split(
    /^\/\/ src\//m,
  ).slice(1)
    .filter((file) => declared(file).some((name) => kept.has(name)))
    .map((file) => /^(json\/(read|write)|\w+)/.exec(file)![0]);
  return [...new Set(layers)].sort();
}

async function bundleWithWebpack(contents: string): Promise<string> {
  const context = await installed();
  writeFileSync(join(context, "entry.js"), contents);
  const output = { path: join(context, "webpack"), library: "sluice" };
  const stats = await promisify(webpack)({
    mode: "production",
    context,
    entry: "./entry.js",
    output,
  });
  ok(!stats.hasErrors(), stats.toString());
  return readFileSync(join(output.path, "main.js"), "utf8");
}

/** The checks of bundles. */
export const bundleChecks: Checks = {
  async "bundle: Pipe alone has no JSON code and no kernel"() {
    deepStrictEqual(await layersKept("Pipe"), ["bytes", "io", "pipe"]);
    const traces = new RegExp(`${WASM.source}|Json[A-Z]|JSON `);
    for (const bundler of [bundle, bundleWithWebpack]) {
      ok(!traces.test(await bundler(importing("Pipe"))), bundler.name);
      ok(traces.test(await bundler(importing("parseItems"))), bundler.name);
    }
  },

  async "bundle: the reader and the writer each come without the other"() {
    const parts = ["assets", "frames", "http", "json/read", "json/write"];
    const partsKept = async (names: string) =>
      (await layersKept(names)).filter((layer) => parts.includes(layer));
    deepStrictEqual(await partsKept("parseItems"), ["json/read"]);
    deepStrictEqual(await partsKept("jsonRequest"), ["http", "json/write"]);
    for (const names of ["parseItems", "jsonRequest"]) {
      const modules = (await bundle(importing(names))).match(/"0061736d/g);
      deepStrictEqual(modules?.length, 1, `${names} should have one WebAssembly module`);
    }
  },

  async "bundle: PartialParser alone has no WebAssembly, and stays under 21 kB"() {
    const entry = importing("PartialParser");
    for (
      const code of [
        await bundle(entry, { minify: true }),
        await bundleWithWebpack(entry),
      ]
    ) {
      ok(!WASM.test(code), "It has WebAssembly");
      const { length } = gzipSync(code);
      ok(
        length <= PARTIAL_BUDGET,
        `It is ${length} bytes gzipped, over ${PARTIAL_BUDGET}`,
      );
    }
    ok(
      WASM.test(await bundle(importing("parsePartial"))),
      "No WebAssembly is found anywhere",
    );
  },

  async "bundle: the sizes in docs/runtimes.md are right to within 10%"() {
    const page = readFileSync(join(root, "docs", "runtimes.md"), "utf8");
    const stated = new Map(
      [...page.matchAll(TABLE_LINE)].map((
        [, names, ...sizes],
      ) => [names!.replaceAll("`", ""), sizes]),
    );
    const wrong = [];
    for (const names of new Set([...BUNDLES.map(([names]) => names), ...stated.keys()])) {
      const sizes = sizesOf(await bundle(importing(names), { minify: true }));
      const isNear = (size: number, index: number) =>
        Math.abs(Number(stated.get(names)?.[index]) - size) <= size / 10;
      if (!sizes.every(isNear)) wrong.push(tableLine(names, sizes));
    }
    ok(
      wrong.length === 0,
      `\`deno task sizes --write\` would give these rows:\n${wrong.join("\n")}`,
    );
  },
};
