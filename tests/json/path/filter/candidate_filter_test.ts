import { assertEquals, assertRejects } from "@std/assert";
import { LimitError, parseItems, rewriteStream } from "../../../../mod.ts";
import { toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { locate } from "../../../support/json_path_oracle.ts";

const large = {
  array: Array.from({ length: 100 }, (_, id) => ({ id })),
  object: Object.fromEntries(Array.from({ length: 100 }, (_, id) => [`k${id}`, { id }])),
  string: "x".repeat(1000),
};

/** By filter, the kinds of candidate that it needs to hold. */
const HELD = {
  "@": "",
  "@.a": "object",
  "!@.a": "object",
  "@.a.b != 1": "object",
  "@['a','b']": "object",
  "@.a == @.b": "object",
  "length(@.a) > 0 || count(@.b.*) == 0": "object",
  "search(@.a, 'x')": "object",
  "@[0]": "array",
  "@[1:].id": "array",
  "@[0] && @.a": "",
  "@[0] || !@.a": "object",
  "@ == null || @ > 1": "",
  "@ != 'x'": "string",
  "match(@, 'x*')": "string",
  "@..id": "array object",
  "length(@) > 1": "array object string",
};

Deno.test("a candidate is not held if its kind settles the filter", async () => {
  for (const [test, held] of Object.entries(HELD)) {
    for (const [kind, value] of Object.entries(large)) {
      const path = `$[?${test}][*].id`;
      const expected = locate([value], path).map((_, id) => id);
      for (const source of wholeAndSplit(JSON.stringify([value]), 50)) {
        const read = () => toArray(parseItems(source, path, { maxValueSize: 200 }));
        if (held.includes(kind)) await assertRejects(read, LimitError);
        else assertEquals(await read(), expected, `${test} on ${kind}`);
      }
    }
  }
});

Deno.test("$..[?@.private] holds one row at a time", async () => {
  const rows = large.array.map((row) => row.id % 3 ? row : { ...row, private: true });
  for (const source of wholeAndSplit(JSON.stringify({ rows, blob: large.string }), 50)) {
    const output = rewriteStream(source, { omit: ["$..[?@.private]"], maxValueSize: 200 });
    const kept = rows.filter((row) => !row.private);
    assertEquals(await new Response(output).json(), { rows: kept, blob: large.string });
  }
});
