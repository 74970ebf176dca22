import { assertEquals, assertRejects } from "@std/assert";
import {
  asBase64,
  JsonReader,
  LimitError,
  parseItems,
  parseValue,
  stringifyStream,
} from "../../../../mod.ts";
import { noise, split, toArray, toBytes } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";

Deno.test("a huge field streams through its converter, and the fields after it reach the item", async () => {
  const files = [noise(400_000), noise(0)];
  const value = files.map((file, id) => ({ id, data: asBase64(file), after: [id] }));
  const seen = [];
  const items = parseItems(stringifyStream({ value }), "$.value[*]", {
    maxValueSize: 100,
    converters: {
      "$.value[*].data": (reader, { path, parent }) => {
        seen.push([path, { ...parent }]);
        return toBytes(reader.readBytes());
      },
    },
  });
  assertEquals(await toArray(items), files.map((data, id) => ({ id, data, after: [id] })));
  assertEquals(seen, [0, 1].map((id) => [["value", id, "data"], { id }]));
});

Deno.test("converters nest through readValue, and see their value as the whole input", async () => {
  const converters = {
    "$.map": async (reader: JsonReader) => {
      const map = new Map();
      await reader.next();
      for (let key; (key = await reader.next())?.type === "key";) {
        map.set(key.get("string"), await reader.readValue());
      }
      assertEquals([await reader.next(), await reader.peek(), reader.done], [
        undefined,
        undefined,
        true,
      ]);
      return map;
    },
    "$.map.b": async (reader: JsonReader) => ({ wrapped: await reader.readValue() }),
    "$..n": async (reader: JsonReader) => (await reader.next())!.get("bigint"),
    "$..*": (reader: JsonReader) => reader.readValue(),
  };
  const text = '{"map":{"a":{"n":1},"b":[{"n":2}]},"n":3}';
  const expected = { map: new Map([["a", { n: 1n }], ["b", { wrapped: [{ n: 2n }] }]]), n: 3n };
  for (const size of [1, 99]) {
    assertEquals(await parseValue(split(text, size), { converters }), expected);
    assertEquals(await new JsonReader(split(text, size), { converters }).readValue(), expected);
  }
  const root = { $: async (reader: JsonReader) => [await reader.readValue()] };
  assertEquals(await toArray(parseItems("1 2", "$", { converters: root, multipleValues: true })), [[
    1,
  ], [2]]);
});

Deno.test("a converter runs only in what is selected, and may leave its stream half read", async () => {
  const calls = [];
  const start = async (reader: JsonReader, { path }) => {
    calls.push(path);
    return (await reader.readText().getReader().read()).value![0];
  };
  const items = parseItems(split('{"t":"no","a":{"t":"long text","z":1}}', 3), "$.a", {
    converters: { "$..t": start },
  });
  assertEquals([await toArray(items), calls], [[{ t: "l", z: 1 }], [["a", "t"]]]);
});

Deno.test("a converter that does not consume exactly one value is an error that says so", async () => {
  const faults = [
    [() => 1, "read nothing"],
    [(reader) => reader.next(), "left it unfinished"],
    [async (reader) => [await reader.readValue(), await reader.readValue()], "exactly one value"],
    [(reader) => reader.readRaw(), "left its stream unread"],
    [(reader) => ({ stream: reader.readRaw() }), "left its stream unread"],
  ];
  for (const [converter, words] of faults) {
    for (const size of [1, 99]) {
      const { values, error } = await outcome(
        parseItems(split("[0,[1],2]", size), "$[*]", { converters: { "$[1]": converter } }),
      );
      assertEquals(
        [values, error.name, error.message.includes(words)],
        [[0], "TypeError", true],
        error.message,
      );
    }
  }
});

Deno.test("what an item holds around its converters still counts toward maxValueSize", async () => {
  const options = { maxValueSize: 30, converters: { "$.s": (reader) => reader.skip() } };
  const json = (length: number) =>
    `{"a":"0123456789","s":"${"x".repeat(99)}","b":"${"y".repeat(length)}"}`;
  for (const size of [1, 999]) {
    assertEquals((await parseValue(split(json(0), size), options)).b, "");
    await assertRejects(() => parseValue(split(json(1), size), options), LimitError);
  }
});

Deno.test("a converter's reader works only while it is that converter's turn", async () => {
  let kept;
  const late = parseValue('{"a":1,"b":2}', {
    converters: {
      "$.a": (reader) => (kept = reader).readValue(),
      "$.b": () => kept.readValue(),
    },
  });
  await assertRejects(() => late, TypeError, "the reader that it is given");

  const outer = new JsonReader('{"a":1}', { converters: { "$.a": () => outer.readValue() } });
  await assertRejects(() => outer.readValue(), TypeError, "the reader that it is given");
});
