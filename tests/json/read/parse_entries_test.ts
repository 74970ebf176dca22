import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import { parseEntries } from "../../../mod.ts";
import { anySizes, SEEDED } from "../../support/arbitraries.ts";
import { decode, encode, split, toArray, wholeAndSplit } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { valueAt } from "../../support/json_path_oracle.ts";
import { anyDocument, anyQuery, entriesOf } from "../../support/rules_oracle.ts";

const text = '{"users":[{"id":"1"},\n{"id":2}],"orders":[7],"next":"b"}';
const paths = { user: "$.users[*]", order: "$.orders[*]", next: "$.next" };

Deno.test("a named entry is checked by its own schema, or else by the common one", async () => {
  for (const source of wholeAndSplit(text, 1)) {
    const log = [];
    const entries = parseEntries(source, paths, {
      schemas: { user: z.object({ id: z.string().transform(Number) }), order: v.number() },
      schema: z.string().transform((next) => Promise.resolve(next.toUpperCase())),
      onError: (error, at) => log.push([error.pointer, at]),
    });
    for await (const entry of entries) log.push(entry);
    assertEquals(log, [
      { name: "user", path: ["users", 0], value: { id: 1 } },
      ["/users/1", { line: 2, text: '{"id":2}' }],
      { name: "order", path: ["orders", 0], value: 7 },
      { name: "next", path: ["next"], value: "B" },
    ]);
  }
  const { values, error } = await outcome(
    parseEntries(text, paths, { schemas: { order: z.null() } }),
  );
  assertEquals([values.length, error.name, error.pointer], [2, "JsonSchemaError", "/orders/0"]);
});

Deno.test("a value that two paths select comes once for each name, and once in a list", async () => {
  const named = { all: "$[*]", last: "$[-1]", twice: "$[0,0]" };
  const entries = await toArray(parseEntries("[5,6]", named));
  assertEquals(entries.map(({ name, value }) => name + value), ["all5", "twice5", "all6", "last6"]);
  assertEquals((await toArray(parseEntries("[5,6]", Object.values(named)))).length, 2);
});

Deno.test("offsets span each value in the input, whatever the rules leave of it", () =>
  fc.assert(
    fc.asyncProperty(anyDocument, anyQuery, anySizes, async (text, [path, rules], sizes) => {
      const document = JSON.parse(text);
      const bytes = encode(sizes[0] % 2 ? "\ufeff" + text : text);
      const options = { ...rules, offsets: true } as const;
      const entries = await toArray(parseEntries(split(bytes, ...sizes), [path], options));
      const spans = entries.map(({ start, end }) => decode(bytes.subarray(start, end)));
      assertEquals(spans, spans.map((span) => span.trim()));
      assertEquals(
        spans.map((span) => JSON.parse(span)),
        entriesOf(document, path, rules).map((entry) => valueAt(document, entry.path)),
      );
    }),
    { ...SEEDED, numRuns: 60 },
  ));

Deno.test("offsets count the input as it came, and need it to be UTF-8", async () => {
  const spans = async (source, options) =>
    (await toArray(parseEntries(source, { item: "$[*]" }, { ...options, offsets: true })))
      .map(({ start, end }) => [start, end]);
  const badByte = Uint8Array.of(...encode('["'), 0xff, ...encode('",1]'));
  assertEquals(await spans(badByte, { invalidText: "replace" }), [[1, 4], [5, 6]]);
  assertEquals(await spans("Here: [1,22]", { extract: true }), [[7, 8], [9, 11]]);
  assertEquals(await spans("[1]\n[x]\n[3]", { multipleValues: "lines", onError() {} }), [
    [1, 2],
    [9, 10],
  ]);
  const utf16 = Uint16Array.from("[1]", (char) => char.charCodeAt(0));
  await assertRejects(() => spans(utf16, {}), TypeError, "UTF-8");
});

Deno.test("paths and schemas of the wrong shape are refused", () => {
  const refused = [
    ["$.next", {}, "must be an array of strings"],
    [new Map(Object.entries(paths)), {}, "must be an array of strings"],
    [paths, { schemas: { users: z.any() } }, "no path has that name"],
    [["$.next"], { schemas: { 0: z.any() } }, "no path has that name"],
    [paths, { schemas: { user: {} } }, "schemas.user must be a Standard Schema"],
    [paths, { schemas: new Map([["user", z.any()]]) }, "schemas must be an object"],
  ];
  for (const [paths, options, words] of refused) {
    assertThrows(() => parseEntries(text, paths, options), TypeError, words);
  }
});
