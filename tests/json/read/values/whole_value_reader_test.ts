import { assert, assertEquals, assertRejects } from "@std/assert";
import { JsonReader, LimitError, parseItems, parseValue } from "../../../../mod.ts";
import { MAX_NATIVE_SIZE } from "../../../../src/json/read/values/whole_value_reader.ts";
import { encode, split, toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";

/** Enough of `part` to be built in pieces. */
const many = (part: string) => Array(Math.ceil(1.2 * MAX_NATIVE_SIZE / part.length)).fill(part);
const row = `{"id":-1.5e3,"__proto__":[null,true],"text":"${"é😀\\n\\ud83d\\ude00 ".repeat(20)}"}`;
const LARGE = {
  array: `[${many(row)}]`,
  "object with duplicate keys": `{"__proto__":0,${
    many(row).map((row, i) => `"k${i % 999}":${row}`)
  }}`,
  string: `"${many("é😀\\n\\ud83d\\ude00 plain").join("")}"`,
  key: `{"${many("long key ").join("")}":1}`,
};

for (const [name, text] of Object.entries(LARGE)) {
  Deno.test(`a large ${name} is built in pieces, and equals JSON.parse's`, async () => {
    const expected = JSON.stringify([1, JSON.parse(text), 2]);
    for (const source of wholeAndSplit(`[1,${text},2]`, 9973)) {
      assert(JSON.stringify(await toArray(parseItems(source, "$[*]"))) === expected);
    }
  });
}

Deno.test("no text of a large value's size goes to JSON.parse", async () => {
  const { parse } = JSON;
  let longest = 0;
  JSON.parse = (text) => (longest = Math.max(longest, text.length), parse(text));
  try {
    await parseValue(`{"nested":[${LARGE.array}]}`);
  } finally {
    JSON.parse = parse;
  }
  assert(longest > 0 && longest < MAX_NATIVE_SIZE / 4, `${longest} units`);
});

Deno.test("a large value may have comments, and the reader goes on after it", async () => {
  const text = `[[/* first */${many(row)},NaN,],7]`;
  const options = { comments: "emit", trailingCommas: true, nonFinite: true } as const;
  const reader = new JsonReader(split(encode(text), 50_000), options);
  await reader.next();
  const items = await reader.readValue();
  assertEquals([items.length, items.at(-2), items.at(-1)], [
    many(row).length + 1,
    JSON.parse(row),
    NaN,
  ]);
  assertEquals([await reader.readValue(), (await reader.next()).pointer], [7, ""]);
});

Deno.test("a large value meets maxValueSize exactly, and a fault in it has its place", async () => {
  const bytes = encode(LARGE.array);
  await parseValue(bytes, { maxValueSize: bytes.length });
  await assertRejects(() => parseValue(bytes, { maxValueSize: bytes.length - 1 }), LimitError);
  const { error } = await outcome(parseItems([bytes.subarray(0, -1), encode(",x]")], "$"));
  assertEquals([error.offset, error.pointer], [bytes.length, `/${many(row).length}`]);
});
