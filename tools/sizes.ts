/**
 * Prints what each bundle of the package weighs, minified by esbuild.
 *
 * Usage: `deno task sizes [--parts | --files] [--write] [export…]`
 *
 * `--parts` adds the minified bytes of each folder of src/, and `--files` those of each file. An
 * export that is named is measured in place of the usual bundles. `--write` updates the table in
 * docs/runtimes.md.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { BUNDLES, importing, sizesOf, TABLE_LINE, tableLine } from "./bundle_sizes.ts";

const PAGE = "docs/runtimes.md";

const flag = { type: "boolean" } as const;
const { values: flags, positionals } = parseArgs({
  options: { parts: flag, files: flag, write: flag },
  allowPositionals: true,
});
if (flags.write && positionals.length > 0) throw new Error("--write takes no name of an export");

const bundle = (names: string, from: string) =>
  build(
    {
      stdin: { contents: importing(names, from), resolveDir: process.cwd() },
      ...{
        bundle: true,
        minify: true,
        format: "esm",
        target: "es2022",
        metafile: true,
        write: false,
      },
    } as const,
  );

/** Prints the share of each part. That needs a bundle of the source, as the build is one file. */
async function printParts(names: string): Promise<void> {
  const { metafile } = await bundle(names, "./mod.ts");
  const parts = new Map<string, number>();
  for (
    const [file, { bytesInOutput }] of Object.entries(Object.values(metafile.outputs)[0]!.inputs)
  ) {
    const part = flags.files ? file : dirname(file);
    parts.set(part, (parts.get(part) ?? 0) + bytesInOutput);
  }
  for (const [part, bytes] of [...parts].sort(([, a], [, b]) => b - a)) {
    if (bytes > 0) console.log(`${String(bytes).padStart(10)} B  ${part}`);
  }
}

const dist = mkdtempSync(join(tmpdir(), "sluice-sizes-"));
const lines: string[] = [];
try {
  execFileSync(process.execPath, ["run", "-A", "tools/build_package.js", dist]);
  const bundles: typeof BUNDLES = positionals.length > 0
    ? positionals.map((one) => [one])
    : BUNDLES;
  for (const [names, budget] of bundles) {
    const { outputFiles } = await bundle(names, join(dist, "mod.js"));
    const [minified, gzipped] = sizesOf(outputFiles[0]!.text);
    const verdict = budget ? ` (at most ${budget}: ${gzipped <= budget ? "met" : "MISSED"})` : "";
    console.log(`${names}: ${minified.toFixed(1)} kB, gzipped ${gzipped.toFixed(1)} kB${verdict}`);
    if (flags.parts || flags.files) await printParts(names);
    lines.push(`${tableLine(names, [minified, gzipped])}\n`);
  }
} finally {
  rmSync(dist, { recursive: true });
}

if (flags.write) {
  const page = readFileSync(PAGE, "utf8");
  const table = new RegExp(`(?:${TABLE_LINE.source})+`, "m");
  if (!table.test(page)) throw new Error(`${PAGE} has no table of sizes`);
  writeFileSync(PAGE, page.replace(table, lines.join("")));
  execFileSync(process.execPath, ["fmt", "--quiet", PAGE]);
}
process.exit(0);
