import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import {
  jsonLength,
  JsonNumber,
  JsonWriter,
  LimitError,
  stringifyStream,
  writeJson,
} from "../../../../mod.ts";
import { anyJson, SEEDED } from "../../../support/arbitraries.ts";
import { decode, encode, toArray, toText } from "../../../support/bytes.ts";
import { CORPUS, corpusFile, hasData } from "../../../support/data.ts";
import { written } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { probeSink, turn } from "../../../support/probes.ts";
import { addEscapes, POLICIES } from "../../../support/reference.ts";

const stringify = (value, options?) => toText(stringifyStream(value, options));

class Point {
  x = 1;
  get y() {
    return 2;
  }
}
const ODDITIES = [
  ...[undefined, NaN, -0, Infinity, Symbol("s"), () => 1, new Date(0), new Date(NaN), /x/],
  ...[Object(1), Object("s"), Object(false), new Point(), new Map([[1, 2]]), new Set([1])],
  ...[new Array(2), new Float32Array(1), new Error("e"), Object.create({ inherited: 1 })],
  Object.assign(Object.create(null), { bare: 1 }),
  Object.assign([1], { toJSON: () => "array" }),
  Object.assign(() => {}, { toJSON: () => "function" }),
  Object.defineProperty({}, "toJSON", { value: () => "hidden" }),
  { toJSON: (key) => [key, { toJSON: () => "inner" }] },
  { toJSON: () => ({ toJSON: () => "never", kept: 1 }) },
  { toJSON: () => undefined },
  { toJSON: () => new Date(0) },
  { b: 1, 2: 2, [Symbol("s")]: 3, 1: 4, next() {} },
  "long ".repeat(9000),
  Array.from({ length: 1500 }, (_, id) => ({ id, tags: [undefined, "a"] })),
  ...(JSON.rawJSON ? [JSON.rawJSON("1.50")] : []),
];
const anyValue = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.constantFrom(...ODDITIES), anyJson),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.dictionary(fc.constantFrom("a", "b", "1", "<é>"), tie("value")),
  ),
})).value;
const anyReplacer = fc.constantFrom(
  undefined,
  undefined,
  undefined,
  ["b", 1, "a", "b", Object("id"), {}],
  function (key, value) {
    return key === "b"
      ? undefined
      : typeof value === "number"
      ? `${typeof key}${typeof this[key]}`
      : value;
  },
);

testEachPath(
  "values equal JSON.stringify's under every option, and so does their length",
  () =>
    fc.assert(
      fc.asyncProperty(
        anyValue,
        anyReplacer,
        fc.constantFrom(0, 2, "\t", "\n "),
        fc.constantFrom(POLICIES[0], ...POLICIES),
        fc.boolean(),
        async (value, replacer, indent, [escape, adds], multipleValues) => {
          const options = { replacer, indent, escape, multipleValues };
          const native = JSON.stringify(value, replacer, indent);
          if (native === undefined) {
            return void await assertRejects(() => stringify(value, options), TypeError);
          }
          const expected = addEscapes(native, adds) + (multipleValues ? "\n" : "");
          assertEquals(written((json) => json.value(value), options), expected);
          assertEquals(await stringify(value, options), expected);
          assertEquals(await jsonLength(value, options), encode(expected).length);
        },
      ),
      { ...SEEDED, numRuns: 120 },
    ),
);

testEachPath("the corpus is written as JSON.stringify writes it", async () => {
  for (const name of Object.keys(CORPUS)) {
    const value = JSON.parse(decode(corpusFile(name)));
    for (const indent of [0, 2]) {
      assert(await stringify(value, { indent }) === JSON.stringify(value, null, indent), name);
    }
  }
}, { ignore: !hasData });

Deno.test("exact numbers, binary data, promises and iterators are Sluice's additions", async () => {
  const bytes = encode("hi");
  const value = {
    exact: [2n ** 64n, Object(1n), new JsonNumber("1.10")],
    binary: [bytes, Buffer.from("hi"), bytes.buffer, new Blob([bytes])],
    later: Promise.resolve({ date: Promise.resolve(new Date(0)), gone: Promise.resolve() }),
    made: { toJSON: () => Promise.resolve(1) },
    items: [
      [1, undefined].values(),
      (async function* () {
        yield [2];
      })(),
      new Response("").body!.pipeThrough(new TextDecoderStream()),
    ],
  };
  assertEquals(
    await stringify(value),
    '{"exact":[18446744073709551616,1,1.10],"binary":["aGk=","aGk=","aGk=","aGk="],' +
      '"later":{"date":"1970-01-01T00:00:00.000Z"},"made":1,"items":[[1,null],[[2]],[]]}',
  );
});

Deno.test("toJSON and replacer run once a value, and a getter at most twice, at any depth", async () => {
  const calls = { toJSON: 0, replacer: 0 };
  const reads: number[] = [];
  let value: unknown = ["x".repeat(100_000), { toJSON: () => ++calls.toJSON }];
  for (let level = 0; level < 120; level++) {
    const inner = value;
    const counted = (slot, member) => (reads[slot] = (reads[slot] ?? 0) + 1, member);
    value = [0, {
      before: {
        get small() {
          return counted(level * 2, 1);
        },
      },
      get inner() {
        return counted(level * 2 + 1, inner);
      },
    }];
  }
  await stringify(value);
  assertEquals([calls.toJSON, Math.max(...reads)], [1, 2]);
  await stringify([1, Promise.resolve(2)], { replacer: (_, member) => (calls.replacer++, member) });
  assertEquals(calls.replacer, 3);
});

Deno.test("large values of every shape go out in bounded chunks, no faster than they are read", async () => {
  const long = 'é"'.repeat(500_000);
  let made = 0;
  const rows = function* () {
    for (; made < 100_000; made++) yield { made };
  };
  const wide = Object.fromEntries(Array.from({ length: 100_000 }, (_, i) => [`k${i}`, i]));
  for (
    const value of [
      long,
      [{ row: [long] }],
      new Uint8Array(2e6),
      wide,
      Array(500_000).fill(1),
      rows(),
    ]
  ) {
    const json = new JsonWriter(probeSink(() => new Promise(() => {})).stream);
    const writing = json.write(value).catch(() => {});
    await turn();
    assert(json.bytesWritten > 0 && json.bytesWritten < 400_000, `${json.bytesWritten}`);
    json.abort();
    await writing;
  }
  assert(made < 30_000);
  const chunks = await toArray(stringifyStream(long));
  assert(chunks.every((chunk) => chunk.length > 0 && chunk.length === chunk.buffer.byteLength));
});

Deno.test("a cycle's error names its path, and a value that merely repeats is no cycle", async () => {
  const root = { list: [1, { "odd key": {} }] };
  root.list[1]["odd key"].back = root;
  await assertRejects(() => stringify(root), TypeError, '$.list[1]["odd key"].back');
  const selfish = { [writeJson]: (json) => json.write([selfish]) };
  await assertRejects(() => stringify(selfish), TypeError, "circular");
  const shared = [1n];
  assertEquals(await stringify([shared, shared]), "[[1],[1]]");
});

Deno.test("depth is bounded by maxDepth and not by the call stack", async () => {
  const nested = (depth: number) => Array(depth - 1).fill(0).reduce((inner) => [inner], []);
  assertEquals((await stringify(nested(1000))).length, 2000);
  await assertRejects(() => stringify(nested(1001)), LimitError, "maxDepth (1000)");
  assertThrows(() => written((json) => json.value([[[1]]]), { maxDepth: 2 }), LimitError);
  assertEquals((await stringify(nested(50_000), { maxDepth: Infinity })).length, 100_000);
});

Deno.test("a converter may write by hand, flush, and hand the rest back", async () => {
  const converter = {
    async [writeJson](json: JsonWriter) {
      await json.beginObject().key("first").number(1).flush();
      await json.key("rest").write([Promise.resolve(2), {
        [writeJson]: (json) => void json.null(),
      }]);
      json.endObject();
    },
  };
  const forgetful = { [writeJson]: (json) => void json.write(Promise.resolve(3)) };
  assertEquals(
    await stringify([converter, forgetful, 4], { indent: 1 }),
    JSON.stringify([{ first: 1, rest: [2, null] }, 3, 4], null, 1),
  );
});

Deno.test("a converter that writes no value, half of one or two is an error with its path", async () => {
  const faults = [
    (_) => {},
    (json) => json.beginArray(),
    (json) => json.beginString(),
    (json) => json.null().null(),
    (json) => json.null().endArray(),
    async (json) => (await json.write(1), await json.write(2)),
  ];
  for (const fault of faults) {
    const error = await assertRejects(
      () => stringify({ a: [0, { [writeJson]: fault }] }),
      TypeError,
      "$.a[1]",
    );
    assert(error.message.includes("exactly one value"), error.message);
  }
});

Deno.test("a write that is waiting owns the writer", async () => {
  const sink = probeSink();
  const json = new JsonWriter(sink.stream).beginArray();
  const writing = json.write([Promise.resolve(1)]);
  assertThrows(() => json.null(), TypeError, "await it first");
  await assertRejects(() => json.write(2), TypeError, "await it first");
  await writing;
  await json.endArray().close();
  assertEquals(sink.text(), "[[1]]");
});

Deno.test("writers that interleave and nest stay independent", async () => {
  const text = (mark: string) => `${mark}"`.repeat(90_000);
  const nested = { toJSON: () => written((json) => json.value([text("n")])) };
  const values = [[text("a"), nested, text("b")], { c: text("c"), nested }];
  assertEquals(
    await Promise.all(values.map((value) => stringify(value))),
    values.map((value) => JSON.stringify(value)),
  );
});

Deno.test("a large array of a subclass is written without running its constructor", async () => {
  class List extends Array {
    constructor(items: number[]) {
      super(...items);
    }
  }
  const list = new List(new Array(5000).fill(1));
  assertEquals(await stringify(list), JSON.stringify(list));
});

Deno.test("a wide object is written with its own keys in their order, at any level", async () => {
  const members = [1.5, "é\n", { a: [1] }, undefined, null, NaN, new Date(0)];
  const entries = Array.from(
    { length: 9000 },
    (_, i) => [i % 5 ? `k${i}` : 9000 - i, members[i % 7]],
  );
  const wide = Object.fromEntries([...entries, ["__proto__", "x".repeat(70_000)], ["last", 1]]);
  const heir = Object.assign(Object.create({ inherited: 1 }), { a: wide, b: 2 });
  for (const value of [wide, heir, { a: 1, wide, heir }, { a: { b: wide } }, [wide, wide]]) {
    for (const indent of [0, 1]) {
      assert(await stringify(value, { indent }) === JSON.stringify(value, null, indent));
    }
  }
});

Deno.test("plain values are indented rightly at every depth", () => {
  for (const options of [{ indent: 1 }, { indent: "\t\t", newline: "\r\n" }]) {
    let value = [{ a: [1, {}] }, "x", []];
    for (let depth = 0; depth < 12; depth++) {
      const expected = JSON.stringify(value, null, options.indent);
      assertEquals(
        written((json) => json.value(value), options),
        expected.replaceAll("\n", options.newline ?? "\n"),
      );
      // A `toJSON` beside it keeps each level from being written in one call.
      value = [{ toJSON: () => 0 }, value, { b: [2] }, 3];
    }
  }
});

Deno.test("what a toJSON returns is not asked for the toJSON that it inherits", () => {
  class Point {
    x = 1;
    toJSON() {
      return "asked again";
    }
  }
  const value = { toJSON: () => new Point() };
  assertEquals(written((json) => json.value(value)), JSON.stringify(value));
});
