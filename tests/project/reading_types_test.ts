import { assertEquals } from "@std/assert";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest } from "../support/programs.ts";

denoOnlyTest("a schema gives each result its type, and a name narrows an entry's value", () => {
  const args = ["check", "tests/project/reading_types_program.ts", "examples/recipes/queries"];
  const { code, stderr } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
  assertEquals(code, 0, decode(stderr));
});
