import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import fc from "fast-check";
import { parsePartial } from "../../../../mod.ts";
import { anyJson, anySizes, SEEDED } from "../../../support/arbitraries.ts";
import { encode, split, toArray } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";

/** Whether `part` could grow into `whole`. */
function isStartOf(part, whole): boolean {
  if (typeof part === "string") return whole.startsWith(part);
  if (typeof part !== "object" || part === null) return part === whole;
  const keys = Object.keys(part);
  return keys.every((key, i) =>
    key === Object.keys(whole)[i] &&
    (i < keys.length - 1
      ? JSON.stringify(part[key]) === JSON.stringify(whole[key])
      : isStartOf(part[key], whole[key]))
  );
}

Deno.test("each partial value is news, grows into the next, and the last is the whole", () =>
  fc.assert(
    fc.asyncProperty(anyJson, anySizes, async (value, sizes) => {
      const chunks = split(encode(JSON.stringify(value)), ...sizes);
      const snapshots = await toArray(parsePartial(chunks, { snapshots: true }));
      assertEquals(snapshots.at(-1), value);
      const texts = snapshots.map((snapshot) => JSON.stringify(snapshot));
      assertEquals(new Set(texts).size, texts.length);
      assert(snapshots.slice(1).every((snapshot, i) => isStartOf(snapshots[i], snapshot)));
      const borrowed = [];
      for await (const soFar of parsePartial(chunks)) borrowed.push(JSON.stringify(soFar));
      assertEquals(borrowed, texts);
    }),
    SEEDED,
  ));

Deno.test("a number appears once complete, and a string never shows half a pair", async () => {
  const chunks = ['{"n":1', '2,"s', '":"a\\ud83d', "\\ude", '00"', "}"];
  assertEquals(await toArray(parsePartial(chunks, { snapshots: true })), [
    {},
    { n: 12 },
    { n: 12, s: "a" },
    { n: 12, s: "a😀" },
  ]);
});

Deno.test("snapshots share their finished parts, and without them one value grows", async () => {
  const chunks = ['{"done":[{', '}],"open":["a', 'b"]}'];
  const [, before, after] = await toArray(parsePartial(chunks, { snapshots: true }));
  assertStrictEquals(before.done, after.done);
  assert(before !== after && before.open !== after.open);
  assertEquals(new Set(await toArray(parsePartial(chunks))).size, 1);
});

Deno.test("what came before a fault is shown before the error", async () => {
  const { values, error } = await outcome(parsePartial('{"a":[1,"cut'));
  assertEquals([values, error.truncated], [[{ a: [1, "cut"] }], true]);
  assertEquals((await outcome(parsePartial('["a\n'))).values, [["a"]]);
});

Deno.test("several roots and converters work in partial values", async () => {
  const converters = { "$.d": async (reader) => (await reader.next()).get("date") };
  const options = { multipleValues: true, snapshots: true, converters };
  const values = await toArray(parsePartial(['"a', '" 1 {"d":"1970-', '01-01"}'], options));
  assertEquals(values, ["a", 1, {}, { d: new Date(0) }]);
});
