import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { JsonSchemaError, LimitError, parseEntries, parseItems, parseLines } from "../../../mod.ts";
import { toArray, wholeAndSplit } from "../../support/bytes.ts";

Deno.test("where chooses among lines, sees them before the rules, and builds no other", async () => {
  const text = '{"n":1,"ok":true}\n{"n":2,"in":{"ok":true}}\n[3]\n7\n{"ok":true,"n":4}\n';
  for (const source of wholeAndSplit(text, 1)) {
    const built = [];
    const replace = { n: (n) => (built.push(n), n) };
    const lines = parseLines(source, { where: " @.ok == true ", omit: ["ok"], replace });
    assertEquals([await toArray(lines), built], [[{ n: 1 }, { n: 4 }], [1, 4]]);
  }
});

Deno.test("a result that fails where is still searched, and still meets required", async () => {
  const text = '{"a":{"a":{"ok":1,"a":2}}}';
  for (const source of wholeAndSplit(text, 1)) {
    const entries = await toArray(parseEntries(source, ["$..a"], { where: "@.ok" }));
    assertEquals(entries, [{ path: ["a", "a"], value: { ok: 1, a: 2 } }]);
    const options = { where: "@.none", required: true };
    assertEquals(await toArray(parseItems(source, "$.a.a", options)), []);
    await assertRejects(() => toArray(parseItems(source, "$.b", options)), JsonSchemaError);
  }
});

Deno.test("what where must hold counts toward maxValueSize, in any chunks", async () => {
  const long = "x".repeat(200), options = { where: "@.a", maxValueSize: 100 };
  for (const source of wholeAndSplit(`["${long}"]\n{"a":1}\n`, 7)) {
    assertEquals(await toArray(parseLines(source, options)), [{ a: 1 }]);
  }
  for (const source of wholeAndSplit(`{"b":"${long}"}\n`, 7)) {
    await assertRejects(() => toArray(parseLines(source, options)), LimitError);
  }
});

Deno.test("a bad where is refused before any reading, with advice", () => {
  const refused = {
    "": 'at index 0: expected a value or "@"',
    "level == 'error'": "write a member as @.level",
    ".level": 'put "@" first',
    "$.level == 'error'": `as in "@.level == 'error'"`,
    "[?@.a]": 'expected a test of "@"',
    "@.a == $.b": 'at index 7: write "@"',
    "@.a = 1": '"=="',
    "@.a and @.b": '"&&"',
    "@.a][?@.b": 'at index 3: expected "&&", "||" or the end',
    "search(@.a, '(')": "unmatched (",
  };
  for (const [where, words] of Object.entries(refused)) {
    const { message } = assertThrows(() => parseLines("", { where }), SyntaxError, words);
    assertEquals(message.startsWith(`Cannot use the where expression "${where}"`), true, message);
  }
  assertThrows(() => parseLines("", { where: () => true }), TypeError, "where must be a string");
});
