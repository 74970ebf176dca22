import { assert, assertEquals, assertThrows } from "@std/assert";
import { parsePath } from "../../../../src/json/path/syntax/parse_path.ts";
import { ctsCases, hasCts, locate } from "../../../support/json_path_oracle.ts";

const ROOT_REFUSAL = '"$" inside a filter';

Deno.test({
  name: "the compliance suite's paths mean what it says, and its invalid ones are refused",
  ignore: !hasCts,
  fn() {
    const cases = ctsCases();
    assert(cases.length > 700);
    for (const { name, selector, document, isInvalid, usesRoot, locations } of cases) {
      if (isInvalid || usesRoot) {
        const error = assertThrows(() => parsePath(selector), SyntaxError, "Cannot use", name);
        assertEquals(error.message.includes(ROOT_REFUSAL), usesRoot, name);
      } else assertEquals(locate(document, selector), locations, name);
    }
  },
});
