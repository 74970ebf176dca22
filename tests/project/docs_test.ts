import { assert, assertEquals } from "@std/assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"));
const modules = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts") && !name.includes("assembly"))
  .map((name) => `src/${name}`);

Deno.test("the examples in the README, the docs and JSDoc type-check and run", () => {
  const examplesIn = (file) =>
    readFileSync(join(root, file), "utf8").match(/```[jt]s$/gm)?.length ?? 0;
  const files = [...pages, "mod.ts", ...modules].filter(examplesIn);
  const count = files.reduce((sum, file) => sum + examplesIn(file), 0);
  const args = ["test", "-A", "--doc", ...files];
  const { stdout, stderr, code } = new Deno.Command(Deno.execPath(), {
    args,
    cwd: root,
    env: { NO_COLOR: "1" },
  }).outputSync();
  assertEquals(code, 0, decode(stdout) + decode(stderr));
  assertEquals(/(\d+) passed/.exec(decode(stdout))?.[1], String(count));
});

Deno.test("every link between pages leads somewhere", () => {
  for (const page of pages) {
    for (
      const [, target] of readFileSync(join(root, page), "utf8").matchAll(/\]\(([^):#]+)[#)]/g)
    ) {
      assert(existsSync(join(root, dirname(page), target)), `${page} links to ${target}`);
    }
  }
});
