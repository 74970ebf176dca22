/** Where things are, seen from the source or from Node's bundle of it. */
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const root: string = fileURLToPath(import.meta.url)
  .replace(/^(.*)[\\/]bench[\\/](harness|node_modules)[\\/].*$/, "$1");

export const modules: string = join(root, "bench", "node_modules");

/** The place of a file that is made by one run and may serve the next. */
export function cached(name: string): string {
  const file = join(modules, ".cache", name);
  if (!existsSync(dirname(file))) mkdirSync(dirname(file), { recursive: true });
  return file;
}

/** A new folder that goes when the process ends. */
export function scratchFolder(parent: string = tmpdir()): string {
  const folder = mkdtempSync(join(parent, ".sluice-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
