/** Compiles the AssemblyScript kernels into their generated module, or with `--check` compares. */
import { Buffer } from "node:buffer";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import asc from "assemblyscript/asc";
import { MEMORY_SIZE } from "../src/kernels/codes.ts";

const TARGET = "src/kernels/wasm.generated.ts";

/**
 * Turns what Deno's linter and formatter want into AssemblyScript, which adds the `.ts` to an import
 * itself, and has `@inline` as a decorator rather than at the end of a comment.
 */
function readSource(path: string): string | null {
  if (!existsSync(path)) return null;
  return readFileSync(path, "utf8")
    .replace(/(from "[^"]+)\.ts"/g, '$1"')
    .replace(/@inline\s+\*\//g, "*/ @inline");
}

async function compile(entry: string): Promise<Buffer> {
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([
    `src/kernels/assembly/${entry}`,
    ...["--outFile", "kernels.wasm", "--runtime", "stub", "--enable", "simd"],
    ...["--initialMemory", String(Math.ceil(MEMORY_SIZE / 65536))],
    ...["--optimizeLevel", "3", "--shrinkLevel", "0", "--converge", "--noAssert"],
  ], {
    readFile: readSource,
    writeFile: (_name: string, contents: Uint8Array | string) => {
      binary = contents as Uint8Array;
    },
  });
  if (error) {
    console.error(stderr.toString());
    process.exit(1);
  }
  return Buffer.from(binary);
}

const read = await compile("read.ts");
const write = await compile("write.ts");
const module = `// Generated from assembly/ by \`npm run kernels\`. Do not edit.
// The modules are in hex, which gzip makes a sixth smaller than it makes base64.

/** The reader's SIMD kernels: ${read.length} bytes of WebAssembly. */
export const READ_MODULE_HEX: string =
  "${read.toString("hex")}";

/** The writer's SIMD kernels: ${write.length} bytes of WebAssembly. */
export const WRITE_MODULE_HEX: string =
  "${write.toString("hex")}";
`;
if (!process.argv.includes("--check")) {
  writeFileSync(TARGET, module);
} else if (readFileSync(TARGET, "utf8") !== module) {
  console.error(`${TARGET} differs from a rebuild: run \`npm run kernels\`.`);
  process.exit(1);
}
