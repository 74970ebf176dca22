import { assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { JsonReader, LimitError, parseEntries, parseItems } from "../../../mod.ts";
import { anySizes, SEEDED } from "../../support/arbitraries.ts";
import { toArray, wholeAndSplit } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { probeSource } from "../../support/probes.ts";
import { anyDocument, anyPath, entriesOf } from "../../support/rules_oracle.ts";

Deno.test(
  "any path selects what the oracle does, in any chunks and past comments",
  () =>
    fc.assert(
      fc.asyncProperty(anyDocument, anyPath, anySizes, async (text, path, sizes) => {
        const entries = entriesOf(JSON.parse(text), path);
        for (const source of wholeAndSplit(text, ...sizes)) {
          assertEquals(await toArray(parseEntries(source, [path])), entries);
        }
        const commented = text.replaceAll("\n\t", "/* [ */ // ,\n");
        for (const source of wholeAndSplit(commented, ...sizes)) {
          const items = parseItems(source, path, { comments: sizes[0] % 2 ? "skip" : "emit" });
          assertEquals(await toArray(items), entries.map(({ value }) => value));
        }
      }),
      SEEDED,
    ),
);

const rows = Array.from({ length: 6000 }, (_, id) => ({ id, tags: ["x", id % 7] }));
const text = JSON.stringify({ rows });

Deno.test("a filter holds one candidate, and a negative index only the last items", async () => {
  const expected = {
    "$.rows[?@.tags[-1] == 3]": rows.filter(({ id }) => id % 7 === 3),
    "$.rows[-2]": [rows.at(-2)],
    "$.rows[-3:]": rows.slice(-3),
    "$.rows[5990:-2].id": rows.slice(5990, -2).map(({ id }) => id),
    "$.rows[::-1]": rows,
  };
  for (const [path, items] of Object.entries(expected)) {
    for (const source of wholeAndSplit(text, 1000)) {
      assertEquals(await toArray(parseItems(source, path, { maxValueSize: 150 })), items, path);
    }
  }
});

Deno.test("what a path must hold counts toward maxValueSize", async () => {
  const expected = {
    "$[?@[0].id == 0][1].id": [1],
    "$.rows[-5000].id": [1000],
    "$.rows[::-2000].id": [1999, 3999, 5999],
  };
  for (const [path, items] of Object.entries(expected)) {
    for (const source of wholeAndSplit(text, 1000)) {
      assertEquals(await toArray(parseItems(source, path)), items, path);
      const limited = parseItems(source, path, { maxValueSize: 100_000 });
      await assertRejects(() => toArray(limited), LimitError, "maxValueSize");
    }
  }
});

Deno.test("a match comes as soon as it is sure, while the source is still open", async () => {
  const cases = [['[{"a":1}', "$[?@.a]", { a: 1 }], ["[1,2", "$[:-1]", 1], ["[1,", "$[::-1]", 1]];
  for (const [start, path, first] of cases) {
    await using items = parseItems(probeSource([start], "hang").stream, path);
    assertEquals((await items.next()).value, first);
  }
});

Deno.test("an item that a fault leaves in doubt is not delivered", async () => {
  for (const source of wholeAndSplit("[1,2,3", 1)) {
    assertEquals((await outcome(parseItems(source, "$[-1]"))).values, []);
    const { values, error } = await outcome(parseItems(source, "$[:-1]"));
    assertEquals([values, error.truncated], [[1, 2], true]);
  }
});

Deno.test("a filter compares long integers exactly, and takes the last duplicate key", async () => {
  const text =
    '[{"n":1,"id":9007199254740993},{"n":2,"id":9007199254740992},{"n":3,"id":0,"id":7}]';
  const expected = { "9007199254740993": [1], "9007199254740992": [2], "7": [3], "0": [] };
  for (const [id, items] of Object.entries(expected)) {
    assertEquals(await toArray(parseItems(text, `$[?@.id == ${id}].n`)), items);
  }
});

Deno.test("a converter's path may have a filter, except in what is read by tokens", async () => {
  const options = { converters: { "$[?@ > 1]": async (reader) => -await reader.readValue() } };
  assertEquals(await new JsonReader("[1,2]", options).readValue(), [1, -2]);
  const reader = new JsonReader("[1,2]", options);
  await reader.next();
  await assertRejects(() => reader.readValue(), TypeError, "read that container as a value");
});
