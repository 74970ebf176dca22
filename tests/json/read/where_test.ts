import { assertEquals, assertThrows } from "@std/assert";
import { parseEntries, parseItems, parseLines } from "../../../mod.ts";
import { toArray, wholeAndSplit } from "../../support/bytes.ts";

Deno.test("where chooses among records, before the rules, and builds no other", async () => {
  const log = '{"level":"error","id":1}\n{"level":"info","id":2,"x":{"level":"error"}}\n7\n';
  for (const source of wholeAndSplit(log, 1)) {
    const seen = [];
    const replace = { id: (id) => (seen.push(id), id) };
    const records = parseLines(source, { where: "@.level == 'error'", omit: ["level"], replace });
    assertEquals([await toArray(records), seen], [[{ id: 1 }], [1]]);
  }
});

Deno.test("where tests each result, also one inside a result that passed or failed", async () => {
  for (const source of wholeAndSplit('{"a":{"a":{"n":1,"a":{"a":{"n":2}}}}}', 1)) {
    for (const rules of [{}, { omit: ["x"] }]) {
      const entries = await toArray(parseEntries(source, ["$..a"], { where: "@.n", ...rules }));
      assertEquals(entries.map(({ path, value }) => [path.length, value.n]), [[2, 1], [4, 2]]);
    }
  }
  assertEquals(await toArray(parseItems("[1,5,2,6]", "$[*]", { where: "@ > 4" })), [5, 6]);
});

Deno.test("a result that fails where still meets required", async () => {
  assertEquals(await toArray(parseItems('{"a":1}', "$.a", { where: "@ > 1", required: true })), []);
});

Deno.test("a where that is no filter expression is refused before any reading", () => {
  assertThrows(() => parseLines("", { where: "@.a = 1" }), SyntaxError);
  assertThrows(() => parseLines("", { where: () => true }), TypeError);
});
