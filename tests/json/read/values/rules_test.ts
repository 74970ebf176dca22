import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { z } from "zod";
import {
  LimitError,
  parseEntries,
  parseItems,
  parseLines,
  parseValue,
  rewriteStream,
} from "../../../../mod.ts";
import { anySizes, SEEDED } from "../../../support/arbitraries.ts";
import { toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { givesWay } from "../../../support/clock.ts";
import { outcome } from "../../../support/json.ts";
import { gate, probeSignal, probeSource, rejection, turn } from "../../../support/probes.ts";
import {
  anyDocument,
  anyDocumentWithDuplicates,
  anyPath,
  anyQuery,
  anyRules,
  applyRules,
  entriesOf,
} from "../../../support/rules_oracle.ts";

const FEWER = { ...SEEDED, numRuns: 60 };

Deno.test("rules give what a plain implementation gives, for any path and chunks", () =>
  fc.assert(
    fc.asyncProperty(anyDocument, anyQuery, anySizes, async (text, [path, rules], sizes) => {
      const expected = entriesOf(JSON.parse(text), path, rules);
      for (const source of wholeAndSplit(text, ...sizes)) {
        assertEquals(await toArray(parseEntries(source, [path], rules)), expected);
      }
    }),
    SEEDED,
  ));

Deno.test("under rules, the last of two equal keys wins, as in JSON.parse", async () => {
  await fc.assert(
    fc.asyncProperty(
      anyDocumentWithDuplicates,
      anyRules(),
      anySizes,
      async (text, rules, sizes) => {
        for (const source of wholeAndSplit(text, ...sizes)) {
          assertEquals(await parseValue(source, rules), applyRules(JSON.parse(text), rules));
        }
      },
    ),
    FEWER,
  );
  const rules = { pick: ["a.b[0]"], omit: ["a.b"] };
  assertEquals(await parseValue('{"a":{"b":[1],"b":0}}', rules), {});
  assertEquals(await parseValue('{"a":{"b":0,"b":[1]}}', rules), { a: {} });
});

Deno.test("omit and replace apply inside a converter's readValue, and may be awaited", () =>
  fc.assert(
    fc.asyncProperty(anyDocument, anyRules(), anyPath, async (text, { omit, replace }, path) => {
      const options = {
        omit,
        replace: Object.fromEntries(
          Object.entries(replace ?? {}).map((
            [at, f],
          ) => [at, (...all) => Promise.resolve(f(...all))]),
        ),
        converters: { [path]: (reader) => reader.readValue() },
      };
      for (const source of wholeAndSplit(text, 3)) {
        const expected = applyRules(JSON.parse(text), { omit, replace });
        assertEquals(await parseValue(source, options), expected);
      }
    }),
    FEWER,
  ));

Deno.test("pick applies inside a converter's readValue, and calls none for what it drops", async () => {
  const text = '{"a":{"id":1,"pw":2,"all":{"b":{"pw":3}}},"rows":[{"id":4,"pw":5}],"pw":"6"}';
  const byTokens = (count) => async (reader) => {
    for (let i = 0; i < count; i++) await reader.next();
    const value = await reader.readValue();
    while (await reader.next());
    return value;
  };
  const whole = (reader) => reader.readValue();
  const a = { id: 1, all: { b: { pw: 3 } } }, rows = [{ id: 4 }];
  const cases = [
    [{ $: whole }, { a, rows }],
    [{ "$..*": whole }, { a, rows }],
    [{ "$.rows": byTokens(1) }, { a, rows: rows[0] }],
    [{ "$.a": byTokens(8) }, { a: { pw: 3 }, rows }],
    [{ "$.a.all.b": whole }, { a, rows }],
  ];
  for (const [converters, expected] of cases) {
    const options = { pick: ["..id", "a.all"], converters };
    for (const source of wholeAndSplit(text, 3)) {
      assertEquals(await parseValue(source, options), expected);
    }
    assertEquals(await new Response(rewriteStream(text, options)).json(), expected);
  }
});

Deno.test("work that reads no new input still gives way to the event loop", async () => {
  const deep = "[".repeat(600) + "]".repeat(600);
  assert(await givesWay(() => toArray(parseItems(deep, "$..[?@.a]"))));
  assert(await givesWay(() => toArray(parseItems(deep, "$..[0]", { omit: ["a"] }))));
  assert(await givesWay(() => new Response(rewriteStream(deep, { omit: ["..[?@.a]"] })).text()));
});

Deno.test("pick keeps the containers around what it finds, and omit comes after it", async () => {
  const text = '{"id":1,"user":{"name":"a","age":2},"tags":[{"t":"x"},{"u":0},3],"e":{"f":{}}}';
  const cases = [
    [{ pick: ["user.name", "tags[*].t", "e.f.g"] }, { user: { name: "a" }, tags: [{ t: "x" }] }],
    [{ pick: ["user"], omit: ["user.age"] }, { user: { name: "a" } }],
    [{ pick: ["user.age"], omit: ["..age"] }, { user: {} }],
    [{ pick: ["tags"], omit: ["tags[0]", "tags[1]"] }, { tags: [3] }],
    [{ pick: [] }, {}],
  ];
  for (const [rules, expected] of cases) assertEquals(await parseValue(text, rules), expected);
  const lines = parseLines('{"a":1,"b":2}\n[1]\n7\n', { pick: ["a"] });
  assertEquals(await toArray(lines), [{ a: 1 }, [], 7]);
});

Deno.test("a filter sees the input as it was, and a schema sees the result", async () => {
  const items = parseItems('[{"id":"1","age":30},{"id":"2","age":3}]', "$[?@.age > 18]", {
    omit: ["age"],
    replace: { id: Number },
    schema: z.strictObject({ id: z.number() }),
  });
  assertEquals(await toArray(items), [{ id: 1 }]);
});

Deno.test("what is not kept is free of maxValueSize, and is still checked", async () => {
  const long = "x".repeat(200_000);
  for (const field of [`"${long}"`, `[${'{"k":"value"},'.repeat(5000)}0]`, `{"${long}":0}`]) {
    for (const rules of [{ omit: ["data"] }, { pick: ["id", "z"] }]) {
      const options = { ...rules, maxValueSize: 40 };
      for (const source of wholeAndSplit(`[{"id":1,"data":${field},"z":2}]`, 999)) {
        assertEquals(await toArray(parseItems(source, "$[*]", options)), [{ id: 1, z: 2 }]);
      }
      const bad = parseItems(`[{"data":[${field},01]}]`, "$[*]", options);
      assertEquals((await outcome(bad)).error.pointer, "/0/data/1");
    }
  }
});

Deno.test("what is kept meets maxValueSize at the same point under any chunking", async () => {
  const verdict = async (source, path, options) => {
    const { values, error } = await outcome(parseItems(source, path, options));
    return [values, error?.option];
  };
  await fc.assert(
    fc.asyncProperty(anyDocument, anyQuery, fc.nat(99), async (text, [path, rules], size) => {
      const options = { ...rules, maxValueSize: size + 1 };
      const [whole, chunks] = wholeAndSplit(text, 1);
      assertEquals(await verdict(chunks, path, options), await verdict(whole, path, options));
    }),
    FEWER,
  );
  for (const source of wholeAndSplit(`[[${" ".repeat(50)}1]]`, 1)) {
    const options = { omit: ["..a"], maxValueSize: 50 };
    assertEquals(await verdict(source, "$", options), [[], "maxValueSize"]);
  }
  for (const source of wholeAndSplit('{"a":{"a long key":0}}', 1)) {
    const items = parseItems(source, "$..a", { maxValueSize: 8 });
    await assertRejects(() => toArray(items), LimitError, "offset 5");
  }
});

Deno.test("results that wait inside another count toward its maxValueSize", async () => {
  const text = `{"a":{"id":0,"list":[${Array(100).fill('{"a":{"id":1}}')}]}}`;
  const read = (maxValueSize) => toArray(parseItems(text, "$..a", { pick: ["id"], maxValueSize }));
  assertEquals((await read(1000)).length, 101);
  await assertRejects(() => read(100), LimitError);
});

Deno.test("a replacement that fails ends the reading, after the items before it", async () => {
  const fail = (value) => {
    if (value === 2) throw new RangeError("no twos");
    return value;
  };
  for (const replacement of [fail, (value) => Promise.resolve(value).then(fail)]) {
    const source = probeSource(['[{"a":1},{"a":2},{"a":3}'], "hang");
    const items = parseItems(source.stream, "$[*]", { replace: { a: replacement } });
    const { values, error } = await outcome(items);
    assertEquals([values, error.message, source.cancels.length], [[{ a: 1 }], "no twos", 1]);
  }
});

Deno.test("a signal ends the wait for a replacement that hangs", async () => {
  const { signal, abort, listeners } = probeSignal();
  const failure = rejection(parseValue("[1]", { signal, replace: { "*": () => gate().promise } }));
  await turn();
  abort("enough");
  assertEquals([await failure, listeners.size], ["enough", 0]);
});

Deno.test("a rule that is malformed, or can never match, is refused before any reading", () => {
  const refused = [
    [{ pick: ["$.id"] }, "can never match inside"],
    [{ omit: ["$.rows[*]"] }, "can never match inside"],
    [{ replace: { "$.other[*].id": String } }, "can never match inside"],
    [{ pick: "id" }, "pick must be an array"],
    [{ replace: { id: "***" } }, "must be a function"],
    [{ replace: new Map([["id", String]]) }, "must be an object of functions"],
  ];
  for (const [rules, words] of refused) {
    const source = probeSource(["{}"]);
    assertThrows(() => parseItems(source.stream, "$.rows[*]", rules), TypeError, words);
    assertEquals(source.stream.locked, false);
  }
});
