import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import { JsonSchemaError, JsonSyntaxError, LimitError, PartialParser } from "../../../../mod.ts";
import { anyJson, anySizes, SEEDED } from "../../../support/arbitraries.ts";
import { encode, split } from "../../../support/bytes.ts";
import { completionsOf, couldGrowInto, everySplit, pushAll } from "./growth.ts";

const DOCUMENTS = [
  '{"a":[1,-2.5e3,true,false,null,{},[]],"é":{"b":"x\\n\\u00e9\\"y\\\\u"}}',
  ' [ "😀é漢 plain words 😀" , "\\ud83d\\ude00", "\\ud83d lone \\ude00\\ud83d" ] ',
  '{"__proto__":{"__proto__":["x"],"b":1},"constructor":"y"}',
  '"a root\\tstring"',
  '""',
  "-120",
  "null",
];

for (const text of DOCUMENTS) {
  Deno.test(`${text} only grows, into what JSON.parse gives, at every split`, () => {
    const whole = JSON.parse(text);
    for (const chunks of [...everySplit(text), ...everySplit(encode(text))]) {
      const { shown, result } = pushAll(chunks);
      assertEquals(JSON.stringify(result), JSON.stringify(whole));
      assert(shown.every((part, i) => couldGrowInto(part, shown[i + 1] ?? whole)), `${chunks}`);
    }
  });
}

Deno.test("any document grows into what JSON.parse gives, and no snapshot changes later", () =>
  fc.assert(
    fc.property(anyJson, anySizes, fc.boolean(), (value, sizes, isText) => {
      const text = JSON.stringify(value, null, sizes[0] % 2);
      const parser = new PartialParser();
      const shown = split(isText ? text : encode(text), ...sizes).map((chunk) => {
        parser.push(chunk);
        return [parser.snapshot(), JSON.stringify(parser.value)];
      });
      assertEquals(JSON.stringify(parser.end()), JSON.stringify(JSON.parse(text)));
      for (const [i, [snapshot, then]] of shown.entries()) {
        assertEquals(JSON.stringify(snapshot), then);
        assert(couldGrowInto(snapshot, shown[i + 1]?.[0] ?? value));
      }
    }),
    SEEDED,
  ));

Deno.test("a string never shows half of a pair, whether it is split raw or escaped", () => {
  assertEquals(pushAll(['"a', "b\ud83d", "\ude00", "\\ud83d", "\\ude00", '"']).shown, [
    "a",
    "ab",
    "ab😀",
    "ab😀",
    "ab😀😀",
    "ab😀😀",
  ]);
});

Deno.test("a raw lone surrogate becomes U+FFFD, before text, bytes or the quote", () => {
  const chunks = ['"a', "\ud83d", "b", "\ude00", "\ud83d", encode("c"), "d\ud83d", '"'];
  assertEquals(pushAll(chunks).result, "a\ufffdb\ufffd\ufffdc" + "d\ufffd");
  assertEquals(pushAll(['"', `${"é".repeat(99)}\ude00`, '"']).result, `${"é".repeat(99)}\ufffd`);
});

Deno.test("__proto__ is a key like any other, in the value and in each snapshot", () => {
  const parser = new PartialParser();
  for (const unit of '{"__proto__":{"isAdmin":"yes') {
    parser.push(unit);
    assertStrictEquals(Object.getPrototypeOf(parser.value), Object.prototype);
    assertStrictEquals(Object.getPrototypeOf(parser.snapshot()), Object.prototype);
  }
  assertEquals(JSON.stringify(parser.snapshot()), '{"__proto__":{"isAdmin":"yes"}}');
});

Deno.test("the last of two equal keys wins, and an earlier snapshot keeps the first", () => {
  const text = '{"a":"long","b":1,"a":{"c":[2]},"a":"x","a":"y"}';
  for (const chunks of everySplit(text)) {
    assertEquals(JSON.stringify(pushAll(chunks).result), '{"a":"y","b":1}');
  }
  assertEquals(pushAll(['{"a":"long"', ',"a":"x', '"}']).shown, [
    { a: "long" },
    { a: "x" },
    { a: "x" },
  ]);
});

Deno.test("value is one object that grows, and is undefined before it begins", () => {
  const parser = new PartialParser();
  parser.push(" ");
  assertEquals([parser.value, parser.snapshot()], [undefined, undefined]);
  parser.push('{"a":"x');
  const { value } = parser;
  parser.push('y"}');
  assertStrictEquals(parser.value, value);
  assertEquals(value, { a: "xy" });
});

Deno.test("a snapshot, and each part of it, is the same object until it changes", () =>
  fc.assert(
    fc.property(anyJson, anySizes, (value, sizes) => {
      const { shown, result } = pushAll(split(JSON.stringify([value]), ...sizes));
      const check = (before, after) => {
        if (typeof before !== "object" || before === null || before === after) return;
        assert(JSON.stringify(before) !== JSON.stringify(after), JSON.stringify(after));
        for (const key of Object.keys(before)) check(before[key], after[key]);
      };
      shown.forEach((before, i) => check(before, shown[i + 1] ?? result));
    }),
    { ...SEEDED, numRuns: 60 },
  ));

Deno.test("onComplete hears of each value once, as it ends, with its path", () =>
  fc.assert(
    fc.property(anyJson, anySizes, (value, sizes) => {
      const heard = [];
      const onComplete = (...call) => heard.push(JSON.stringify(call));
      pushAll(split(JSON.stringify(value), ...sizes), { onComplete });
      assertEquals(heard, completionsOf(value).map((call) => JSON.stringify(call)));
    }),
    { ...SEEDED, numRuns: 60 },
  ));

Deno.test("onComplete is called by the push that ends the value", () => {
  const paths = [];
  const parser = new PartialParser({ onComplete: (_, path) => paths.push(path) });
  const heardAt = (delta) => (parser.push(delta), paths.splice(0));
  assertEquals(['{"a":["x', '"', ",1", "]", "}"].map(heardAt), [
    [],
    [["a", 0]],
    [],
    [["a", 1], ["a"]],
    [[]],
  ]);
});

Deno.test("a throw from onComplete ends the reading, and so does a push from inside it", () => {
  const parser = new PartialParser({ onComplete: () => parser.push("2") });
  const error = assertThrows(() => parser.push("[1,"), TypeError, "inside a callback");
  assertStrictEquals(assertThrows(() => parser.end()), error);
  assertEquals(parser.value, [1]);
});

Deno.test("end() throws for each unfinished start of a document, and value stays", () => {
  const [text] = DOCUMENTS;
  for (let length = 0; length < text.length; length++) {
    const parser = new PartialParser();
    for (const unit of text.slice(0, length)) parser.push(unit);
    const [snapshot, before] = [parser.snapshot(), JSON.stringify(parser.value)];
    assert(assertThrows(() => parser.end(), JsonSyntaxError).truncated);
    assertStrictEquals(parser.snapshot(), snapshot);
    assertEquals(JSON.stringify(parser.value), before);
  }
});

Deno.test("a fault is thrown by its push and each later call, and what came before stays", () => {
  const parser = new PartialParser();
  parser.push('{"a":');
  const error = assertThrows(() => parser.push('["x", oops'), JsonSyntaxError, '"/a/1"');
  assertStrictEquals(assertThrows(() => parser.push("]}")), error);
  assertStrictEquals(assertThrows(() => parser.end()), error);
  assertEquals(parser.value, { a: ["x"] });
});

Deno.test("end() may be called again, but nothing may be pushed after it", () => {
  const parser = new PartialParser();
  assertThrows(() => parser.push(null), TypeError, "must be a string or a Uint8Array, got null");
  parser.push("[1]");
  assertStrictEquals(parser.end(), parser.end());
  assertThrows(() => parser.push(" "), TypeError, "after end()");
});

Deno.test("bytes may be reused as soon as push returns", () => {
  const parser = new PartialParser();
  const buffer = new Uint8Array(1);
  for (const byte of encode('\ufeff{"é":"😀"}')) parser.push(buffer.fill(byte));
  assertEquals(parser.end(), { é: "😀" });
});

Deno.test("one push may be larger than a piece", () => {
  const value = {
    text: "é😀\n".repeat(30_000),
    items: Array.from({ length: 9000 }, (_, i) => [i]),
  };
  const text = JSON.stringify(value);
  for (const chunk of [text, encode(text)]) {
    assert(JSON.stringify(pushAll([chunk]).result) === text);
  }
});

const OPTIONS = [
  [{ extract: true }, '<think>{"a":0}</think>See [1], {x}:\n```json\n{"a":"b"}\n``` {', { a: "b" }],
  [{ extract: "array" }, 'Use {"k" or:\n["one", 2] and so on', ["one", 2]],
  [{ comments: "skip", trailingCommas: true }, '// a\n{"a":/* b */["c",],}', { a: ["c"] }],
  [{ comments: "emit" }, '/* a */ ["b" /* c */] // d', ["b"]],
  [{ nonFinite: true }, "[NaN,-Infinity]", [NaN, -Infinity]],
  [{ controlCharacters: true }, '["a\nb\\n\tc"]', ["a\nb\n\tc"]],
  [{ numbers: "bigint" }, "[12345678901234567890,1]", [12345678901234567890n, 1]],
  [{ multipleValues: true }, '{"a":1} "b" ["c"]', ["c"]],
  [{ multipleValues: "lines" }, '{"a":1}\n"b"\n', "b"],
  [{ invalidText: "replace" }, Uint8Array.of(0x22, 0x61, 0xff, 0x62, 0x22), "a\ufffdb"],
  [{ charset: "utf-16le" }, Uint8Array.of(0x22, 0, 0xe9, 0, 0x22, 0), "é"],
];

for (const [options, input, expected] of OPTIONS) {
  Deno.test(`${JSON.stringify(options)} works at every split`, () => {
    for (const chunks of everySplit(input)) assertEquals(pushAll(chunks, options).result, expected);
  });
}

Deno.test("with extract, a first string shows at once, and a false start is taken back", () => {
  const chunks = ['Try:\n["a', 'b" or so]\n', '{"k":"v', 'w"} Done.'];
  assertEquals(pushAll(chunks, { extract: true }).shown, [["a"], undefined, { k: "v" }, {
    k: "vw",
  }]);
});

Deno.test("a limit refuses the push that passes it", () => {
  for (const option of ["maxBytes", "maxValueSize"]) {
    const { shown, error } = pushAll(['["', ..."abcdefghijklmnop"], { [option]: 12 });
    assertEquals([shown.at(-1), error.option], [["abcdefghij"], option]);
  }
  assertThrows(() => new PartialParser({ maxDepth: 2 }).push("[[["), LimitError, "maxDepth");
});

Deno.test("an aborted signal refuses the next call", () => {
  const controller = new AbortController();
  const parser = new PartialParser({ signal: controller.signal });
  parser.push('["a');
  controller.abort();
  assertStrictEquals(assertThrows(() => parser.push("b")), controller.signal.reason);
  assertEquals(parser.value, ["a"]);
});

const SCHEMAS = {
  zod: z.object({ n: z.string().transform(Number) }),
  valibot: v.object({ n: v.pipe(v.string(), v.transform(Number)) }),
};

for (const [name, schema] of Object.entries(SCHEMAS)) {
  Deno.test(`a schema of ${name} gives the result of end(), and leaves value as it came`, () => {
    assertEquals(pushAll(['{"n":"1', '2"}'], { schema }), {
      shown: [{ n: "1" }, { n: "12" }],
      result: { n: 12 },
    });
    const parser = new PartialParser({ schema });
    parser.push('{"n":true}');
    assertThrows(() => parser.end(), JsonSchemaError, '"/n"');
    assertEquals(parser.value, { n: true });
  });
}

Deno.test("what would have to be awaited is refused", () => {
  assertThrows(() => new PartialParser({ converters: { $: () => 1 } }), TypeError, "parsePartial");
  const parser = new PartialParser({ schema: z.number().refine(() => Promise.resolve(true)) });
  parser.push("1");
  assertThrows(() => parser.end(), TypeError, "parsePartial");
});

Deno.test("a wrong option is refused by name", () => {
  assertThrows(() => new PartialParser({ onComplete: 1 }), TypeError, "onComplete");
  assertThrows(() => new PartialParser({ schema: {} }), TypeError, "schema");
});
