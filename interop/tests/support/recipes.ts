/** The recipes of examples/recipes/, which find the third-party packages only from inside interop/. */
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const root: string = fileURLToPath(new URL("../../..", import.meta.url));

/** A copy of one folder of recipes, which disposing of removes. */
export function copyOfRecipes(name: string): Disposable & { folder: string } {
  const folder = mkdtempSync(join(root, "interop", ".recipes-"));
  cpSync(join(root, "examples", "recipes", name), folder, { recursive: true });
  return { folder, [Symbol.dispose]: () => rmSync(folder, { recursive: true }) };
}

/** Imports one recipe. */
export async function importRecipe<T>(name: string, file: string): Promise<T> {
  using copy = copyOfRecipes(name);
  return await import(pathToFileURL(join(copy.folder, file)).href);
}
