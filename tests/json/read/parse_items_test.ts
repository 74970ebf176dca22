import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import {
  JsonNumber,
  JsonSchemaError,
  parseEntries,
  parseItems,
  parseValue,
  stringifyStream,
} from "../../../mod.ts";
import { anyJson, anySizes, SEEDED } from "../../support/arbitraries.ts";
import { decode, encode, split, toArray } from "../../support/bytes.ts";
import { CORPUS, corpusFile, hasData } from "../../support/data.ts";
import { outcome, tokenize } from "../../support/json.ts";
import { testEachPath } from "../../support/paths.ts";
import { gate, probeSignal, probeSource, rejection, turn } from "../../support/probes.ts";
import { walk } from "../../support/reference.ts";

const anySteps = fc.array(
  fc.tuple(fc.constantFrom("*", "*", "a", "0", "__proto__", 0, 1), fc.boolean()),
  { maxLength: 3 },
);
const toPath = (steps) =>
  "$" +
  steps.map(([name, isDescendant]) =>
    `${isDescendant ? ".." : ""}[${name === "*" ? name : JSON.stringify(name)}]`
  ).join("");

testEachPath(
  "any document under any split equals JSON.parse's, however it is built",
  () =>
    fc.assert(
      fc.asyncProperty(
        anyJson,
        anySizes,
        fc.nat(2),
        fc.boolean(),
        async (value, sizes, indent, trailingCommas) => {
          const text = JSON.stringify(value, null, indent);
          for (const input of [text, encode(text)]) {
            assertEquals(
              await parseValue(split(input, ...sizes), { trailingCommas }),
              JSON.parse(text),
            );
          }
        },
      ),
      SEEDED,
    ),
);

testEachPath("any paths select what a plain walk of the parsed value does", () =>
  fc.assert(
    fc.asyncProperty(
      anyJson,
      anySizes,
      fc.array(anySteps, { minLength: 1, maxLength: 3 }),
      async (value, sizes, paths) => {
        const chunks = split(encode(JSON.stringify(value, null, sizes.length % 2)), ...sizes);
        assertEquals(await toArray(parseEntries(chunks, paths.map(toPath))), walk(value, ...paths));
        const values = walk(value, paths[0]).map((entry) => entry.value);
        assertEquals(await toArray(parseItems(chunks, toPath(paths[0]))), values);
      },
    ),
    { ...SEEDED, numRuns: 300 },
  ));

testEachPath("the corpus gives its items, and round-trips through the writer", async () => {
  for (const [name, path] of Object.entries(CORPUS)) {
    const bytes = corpusFile(name);
    const value = JSON.parse(decode(bytes));
    const items = value.statuses ?? value.performances ??
      value.features?.[0].geometry.coordinates ?? Object.values(value);
    assert(JSON.stringify(await toArray(parseItems(bytes, path))) === JSON.stringify(items), name);
    assert(
      JSON.stringify(await parseValue(stringifyStream(value))) === JSON.stringify(value),
      name,
    );
  }
  const lines = corpusFile("amazon_cellphones.ndjson");
  assertEquals(
    await toArray(parseItems(lines, "$", { multipleValues: true })),
    decode(lines).trim().split("\n").map((line) => JSON.parse(line)),
  );
}, { ignore: !hasData });

testEachPath("a long string source of any script is read whole, by the tokenizer too", async () => {
  for (const unit of ["ש", "漢", "x😀", "a"]) {
    const text = unit.repeat(150_000);
    assert(await parseValue([" ", JSON.stringify(text)]) === text);
    assert(
      tokenize([" ", JSON.stringify(text)], {}, (token) => token.get("string")).tokens[0] === text,
    );
  }
});

Deno.test("a window full of the smallest items is delivered whole", async () => {
  for (const [separator, item] of [["\n", "1"], ["", "[]"], [" ", `"${"x".repeat(4090)}"`]]) {
    const count = Math.ceil(200_000 / item.length);
    const text = Array(count).fill(item).join(separator);
    const items = await toArray(parseItems(text, "$", { multipleValues: true }));
    assertEquals(JSON.stringify(items), `[${Array(count).fill(item)}]`);
  }
});

Deno.test("duplicate keys and __proto__ are as in JSON.parse, and a path sees each duplicate", async () => {
  const text = '{"a":1,"__proto__":{"x":1},"\\u0061":2}';
  for (const options of [{}, { comments: "skip" as const }]) {
    const value = await parseValue(text, options);
    assertEquals([JSON.stringify(value), value.x], [JSON.stringify(JSON.parse(text)), undefined]);
  }
  assertEquals(await toArray(parseItems(text, "$.a")), [1, 2]);
});

Deno.test("numbers can be exact", async () => {
  const text = "[9007199254740991,-9007199254740992,1.10,1e30]";
  assertEquals(await parseValue(text, { numbers: "bigint" }), [
    2 ** 53 - 1,
    -(2n ** 53n),
    1.1,
    1e30,
  ]);
  const lossless = await toArray(parseItems(text, "$[*]", { numbers: "lossless" }));
  assertEquals(lossless, text.slice(1, -1).split(",").map((digits) => new JsonNumber(digits)));
  assertEquals(await new Response(stringifyStream(lossless)).text(), text);
});

Deno.test("every form of path is understood, and the rest are refused by name", async () => {
  const text = JSON.stringify({ "é_1": { "a'\"\n": [5, 6] } });
  for (const path of [`$.é_1['a\\'"\\n'][1]`, `$[ "\\u00e9_1" ] .*[1]`, "$..[1]", "$..*[*][ 1 ]"]) {
    assertEquals(await toArray(parseItems(text, path)), [6], path);
  }
  const refused = {
    "$[?@.a == $.b]": '"$" inside a filter',
    "items": 'expected "$"',
    "$.a-b": "['a-b']",
    "$.": "expected a name",
    "$[01]": 'expected "]"',
    "$['\\x']": "bad escape",
  };
  for (const [path, words] of Object.entries(refused)) {
    assertThrows(() => parseItems("", path), SyntaxError, words);
  }
});

Deno.test("a source is pulled only as items are asked for, and calls of next queue", async () => {
  const source = probeSource(["[1,", "2,", "3]"]);
  const items = parseItems(source.stream, "$[*]");
  await turn();
  assertEquals(source.pulls, 0);
  assertEquals([(await items.next()).value, source.pulls], [1, 1]);
  const rest = await Promise.all([items.next(), items.next(), items.next(), items.next()]);
  assertEquals(rest.map(({ value }) => value), [2, 3, undefined, undefined]);
  assert(!source.stream.locked);
});

const SCHEMAS = {
  Zod: z.object({ id: z.string().transform(Number) }),
  "asynchronous Zod": z.object({ id: z.string().transform((id) => Promise.resolve(Number(id))) }),
  Valibot: v.object({ id: v.pipe(v.string(), v.transform(Number)) }),
};
for (const [name, schema] of Object.entries(SCHEMAS)) {
  Deno.test(`a schema from ${name} checks and transforms each result`, async () => {
    assertEquals(await parseValue('{"id":"1"}', { schema }), { id: 1 });
    await assertRejects(() => parseValue("{}", { schema }), JsonSchemaError, '"/id"');
    const source = probeSource(['[{"id":"1"},{"id":2},{"id":"3"}'], "hang");
    const { values, error } = await outcome(parseItems(source.stream, "$[*]", { schema }));
    assertEquals([values, error.pointer, error.issues.length, source.cancels.length], [
      [{ id: 1 }],
      "/1",
      1,
      1,
    ]);
    const cut = await outcome(parseItems('[{"id":"1"},x', "$[*]", { schema }));
    assertEquals([cut.values, cut.error.name], [[{ id: 1 }], "JsonSyntaxError"]);
  });
}

Deno.test("a signal or leaving the loop ends the wait for a schema that hangs", async () => {
  const schema = z.unknown().refine(() => gate().promise);
  const starts = [
    (signal) => parseValue("1", { schema, signal }),
    (signal) => parseItems("[1]", "$[*]", { schema, signal }).next(),
    (signal) => parseItems("[1,x", "$[*]", { schema, signal }).next(),
  ];
  for (const start of starts) {
    const { signal, abort, listeners } = probeSignal();
    const failure = rejection(start(signal));
    await turn();
    abort("enough");
    assertEquals([await failure, listeners.size], ["enough", 0]);
  }
  const items = parseItems("[1,x", "$[*]", { schema });
  const pending = items.next();
  await turn();
  await items.return();
  assertEquals(await pending, { done: true, value: undefined });
});

Deno.test("a file's name or a URL in place of its content is called what it is", async () => {
  for (const name of ["data.json", "./my logs/today.jsonl", "trace.har", "https://example.com/a"]) {
    await assertRejects(() => parseItems(name, "$[*]").next(), SyntaxError, "not as a file name");
  }
  assertEquals(await toArray(parseItems('"data.json"', "$")), ["data.json"]);
});
