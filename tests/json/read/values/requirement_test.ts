import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { JsonSchemaError, parseEntries, parseItems } from "../../../../mod.ts";
import { toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { probeSource } from "../../../support/probes.ts";

const required = true;

Deno.test("a required path fails a document that lacks it, and says what stood there", async () => {
  const lacks = [
    ['{"row":[]}', "$.rows[*]", "", 'the root is an object with no member "rows"'],
    ['{"rows":null}', "$.rows[*]", "/rows", "is null and not an array"],
    ['{"rows":{"a":1}}', "$.rows[*]", "/rows", "is an object and not an array"],
    ['{"rows":[1]}', "$.rows.*", "/rows", "is an array and not an object"],
    ['{"rows":[1]}', "$.rows[1]", "/rows", "is an array with no item 1"],
    ['{"rows":[]}', "$.rows[-1]", "/rows", "is an array with no item -1"],
    ['{"rows":[{}]}', "$.rows[*].id", "/rows/0", 'is an object with no member "id"'],
    ['{"rows":[{"t":1}]}', "$.rows[*].t[*]", "/rows/0/t", "is a number and not an array"],
    ['{"a":{"b":1}}', "$..id", "", 'no member "id" at any depth'],
    ['{"a":"b"}', "$.a[?@.x]", "/a", "is a string and not an object or an array"],
    ["[1]", "$.a.b", "", "the root is an array and not an object"],
  ];
  for (const [text, path, pointer, words] of lacks) {
    for (const source of wholeAndSplit(text, 1)) {
      const { values, error } = await outcome(parseItems(source, path, { required }));
      assertEquals([values, error?.name, error?.pointer], [[], "JsonSchemaError", pointer], path);
      assertStringIncludes(error.message, path);
      assertStringIncludes(error.message, words);
    }
  }
});

Deno.test("an empty container, a filter that keeps nothing and a null value are no lack", async () => {
  const met = [
    ['{"rows":[]}', "$.rows[*]", []],
    ['{"rows":{}}', "$.rows.*", []],
    ['{"rows":[]}', "$.rows[*].id", []],
    ['{"rows":[1]}', "$.rows[2:]", []],
    ['{"rows":[{}]}', "$.rows[?@.x].id", []],
    ['{"rows":[{},{"id":1}]}', "$.rows[*].id", [1]],
    ['{"next":null}', "$.next", [null]],
    ['[[{"id":1}]]', "$..id", [1]],
    ["1", "$", [1]],
  ];
  for (const [text, path, items] of met) {
    for (const source of wholeAndSplit(text, 1)) {
      assertEquals(await toArray(parseItems(source, path, { required })), items, path);
    }
  }
});

Deno.test("a container of the wrong kind fails at once, and cancels the source", async () => {
  const source = probeSource(['{"rows":{'], "hang");
  const items = parseItems(source.stream, "$.rows[*]", { required });
  await assertRejects(() => items.next(), JsonSchemaError, "not an array");
  assertEquals(source.cancels.length, 1);
});

Deno.test("each of several paths is required, after the entries that were found", async () => {
  const entries = parseEntries('{"rows":[1]}', ["$.rows[*]", "$.next"], { required });
  const { values, error } = await outcome(entries);
  assertEquals(values, [{ path: ["rows", 0], value: 1 }]);
  assertStringIncludes(error.message, "$.next");
});

Deno.test("each record must have the path, and onError hears of those that don't", async () => {
  const long = `{"b":"${"x".repeat(300)}"}`;
  for (const source of wholeAndSplit(`{"a":[1]}\n{"a":{"b":2}}\n${long}\n{"a":[4]}\n`, 1)) {
    const log = [];
    const onError = (error, at) => log.push([error.pointer, at]);
    const options = { required, onError, multipleValues: "lines" } as const;
    for await (const item of parseItems(source, "$.a[*]", options)) log.push(item);
    assertEquals(log, [
      1,
      ["/a", { line: 2, text: '{"a":{"b":2}}' }],
      ["", { line: 3, text: long.slice(0, 200) + "…" }],
      4,
    ]);
  }
});

Deno.test("a missing member is reported with the first members that are there", async () => {
  const cases = [
    ['{"error":"quota"}', "$.rows[*]", 'no member "rows" (it has "error")'],
    ['{"x":0,"a":{"b":{"c":1},"d":2},"y":0}', "$.a.rows", 'no member "rows" (it has "b", "d")'],
    ['{"a":{"b":1},"c":2}', "$..id", 'at any depth (it has "a", "c")'],
    [JSON.stringify({ ...[..."abcdefg"] }), "$.id", '(it has "0", "1", "2", "3", "4", …)'],
    ["{}", "$.id", 'no member "id"'],
  ];
  for (const [text, path, ending] of cases) {
    for (const source of wholeAndSplit(text, 1)) {
      const { error } = await outcome(parseItems(source, path, { required }));
      assertEquals(error.message.slice(-ending.length), ending);
    }
  }
});
