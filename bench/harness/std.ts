/** Deno's standard library on any runtime, from the import map that `SLUICE_STD` names. */
import { readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { scratchFolder } from "./folders.ts";
import { bundle } from "./runtimes.ts";

/** The file that the map gives for `specifier`, or `undefined` if there is no map. */
export function stdFile(specifier: string): string | undefined {
  const map = process.env.SLUICE_STD;
  if (!map || map === "jsr") return undefined;
  const address = JSON.parse(readFileSync(map, "utf8")).imports[specifier];
  return address &&
    fileURLToPath(new URL(address, pathToFileURL(resolve(map))));
}

/** Imports a module of `@std` that needs no other package, or gives `undefined`. */
export async function importStd<Module>(
  specifier: string,
): Promise<Module | undefined> {
  const file = stdFile(specifier);
  if (!file) return undefined;
  if (process.versions.deno || process.versions.bun) return await import(pathToFileURL(file).href);
  const folder = scratchFolder();
  bundle(file, folder);
  return await import(
    pathToFileURL(join(folder, `${basename(file, ".ts")}.mjs`)).href
  );
}
