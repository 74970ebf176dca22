import { assert } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../support/recipes.ts";

const PAGES = { sdks: "sdks.md", servers: "servers.md", jest: "servers.md" };

for (const [folder, page] of Object.entries(PAGES)) {
  Deno.test(`docs/${page} shows each recipe for ${folder} as it is run`, () => {
    const manual = readFileSync(join(root, "docs", page), "utf8");
    const blocks = [...manual.matchAll(/^```\w+ ignore\n(.*?)^```$/gms)].map(([, code]) => code);
    const recipes = join(root, "examples", "recipes", folder);
    for (const file of readdirSync(recipes)) {
      assert(blocks.includes(readFileSync(join(recipes, file), "utf8")), `${file} differs`);
    }
  });
}
