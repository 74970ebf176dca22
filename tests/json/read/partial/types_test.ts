import { assertEquals } from "@std/assert";
import { decode } from "../../../support/bytes.ts";
import { root } from "../../../support/data.ts";
import { runtime } from "../../../support/probes.ts";

Deno.test({
  name: "a type argument or a schema gives partial values their type",
  ignore: runtime !== "deno",
  fn() {
    const args = ["check", "tests/json/read/partial/types_program.ts"];
    const { code, stderr } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
    assertEquals(code, 0, decode(stderr));
  },
});
