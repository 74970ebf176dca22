import { assert, assertEquals } from "@std/assert";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest } from "../support/programs.ts";

/** Every module that `entry` leads to, by Deno's own account. */
function modulesOf(entry) {
  const args = ["info", "--json", entry];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
  return JSON.parse(decode(stdout)).modules.map(({ specifier }) =>
    specifier.startsWith("file:") ? relative(root, fileURLToPath(specifier)) : specifier
  );
}

denoOnlyTest("importing the package loads nothing of the command, and no node: module", () => {
  const isOfCommand = (name) => /^node:|^src.cli\b/.test(name);
  assertEquals(modulesOf("mod.ts").filter(isOfCommand), []);
  assert(modulesOf("src/cli/main.ts").filter(isOfCommand).includes("node:fs"));
});
