import { assertEquals, assertThrows } from "@std/assert";
import { parseEntries, parseItems } from "../../../mod.ts";
import { toArray, wholeAndSplit } from "../../support/bytes.ts";
import { ctsCases, hasCts, valueAt } from "../../support/json_path_oracle.ts";

Deno.test({
  name: "the compliance suite passes whole and byte by byte, but for $ inside a filter",
  ignore: !hasCts,
  async fn() {
    const counts = { passed: 0, refused: 0 };
    for (const { name, selector, document, isInvalid, usesRoot, locations } of ctsCases()) {
      counts[usesRoot ? "refused" : "passed"]++;
      if (isInvalid || usesRoot) {
        const { message } = assertThrows(() => parseItems("", selector), SyntaxError);
        assertEquals(message.includes('"$" inside a filter'), usesRoot, name);
        continue;
      }
      const entries = locations.map((path) => ({ path, value: valueAt(document, path) }));
      for (const source of wholeAndSplit(JSON.stringify(document), 1)) {
        assertEquals(await toArray(parseEntries(source, [selector])), entries, name);
        const values = entries.map(({ value }) => value);
        assertEquals(await toArray(parseItems(source, selector)), values, name);
      }
    }
    assertEquals(counts, { passed: 690, refused: 13 });
  },
});
