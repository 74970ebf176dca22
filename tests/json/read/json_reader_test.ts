import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { asRaw, JsonReader, JsonSyntaxError, JsonWriter, PipeReader } from "../../../mod.ts";
import { anyBytes, anyJson, anySizes, anyText, SEEDED } from "../../support/arbitraries.ts";
import {
  concat,
  decode,
  encode,
  noise,
  split,
  toArray,
  toBytes,
  toText,
} from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { testEachPath } from "../../support/paths.ts";
import { probeSink, probeSource } from "../../support/probes.ts";
import { addEscapes } from "../../support/reference.ts";

const readerOf = (json: string, ...sizes: number[]) =>
  new JsonReader(split(encode(json), ...sizes));

/** The ways in which people write base64 into JSON. */
const HABITS = [
  (text: string) => text,
  (text: string) => text.replace(/=+$/, ""),
  (text: string) => text.replaceAll("+", "-").replaceAll("/", "_"),
  (text: string) => text.replaceAll("/", "\\/"),
  (text: string) => text.replaceAll("+", "\\u002B").replaceAll("=", "\\u003d"),
  (text: string) => text.replace(/.{1,76}/g, "$&\\r\\n"),
];

testEachPath("any text streams whole under any split, and no chunk cuts a pair", () =>
  fc.assert(
    fc.asyncProperty(anyText, anySizes, fc.boolean(), async (text, sizes, isAscii) => {
      const json = addEscapes(JSON.stringify(text), (point) => isAscii && point > 127);
      const chunks = await toArray(readerOf(json, ...sizes).readText());
      assertEquals(chunks.join(""), text);
      assertEquals(concat(chunks.map(encode)), encode(text));
      assert(!chunks.includes(""));
    }),
    SEEDED,
  ));

testEachPath("base64 is read as people write it, under any split", () =>
  fc.assert(
    fc.asyncProperty(
      anyBytes,
      anySizes,
      fc.constantFrom(...HABITS),
      async (bytes, sizes, habit) => {
        const text = habit(Buffer.from(bytes).toString("base64"));
        assertEquals(await toBytes(readerOf(`"${text}"`, ...sizes).readBytes()), bytes);
        const url = readerOf(`"data:a\\/b;x=1;base64,${text}"`, ...sizes);
        assertEquals(await toBytes(url.readBytes({ encoding: "dataUrl" })), bytes);
        const hex = readerOf(`"${Buffer.from(bytes).toString("hex")}"`, ...sizes);
        assertEquals(await toBytes(hex.readBytes({ encoding: "hex" })), bytes);
      },
    ),
    SEEDED,
  ));

testEachPath(
  "a large field streams free of maxValueSize, and decodes as one token too",
  async () => {
    const data = noise(300_001);
    for (const habit of HABITS) {
      const json = `"${habit(Buffer.from(data).toString("base64"))}"`;
      const chunks = await toArray(new JsonReader(json, { maxValueSize: 9 }).readBytes());
      assertEquals(concat(chunks), data);
      assert(
        chunks.every((chunk) => chunk.length <= 65536 && chunk.length === chunk.buffer.byteLength),
      );
      const token = (await new JsonReader(json).next())!;
      assertEquals(token.tryGet("base64") ?? token.get("base64url"), data);
    }
  },
);

testEachPath(
  "anything else in base64 is an error at its place, after the bytes before it",
  async () => {
    const good = "/+/+".repeat(50);
    for (
      const [bad, at] of [
        [" AAA", 0],
        ["A", 1],
        ["AA=", 3],
        ["AA==A", 4],
        ["A===", 1],
        ["AAA==", 4],
        ["-AAA", 0],
        ["é", 0],
        ["\\t", 0],
      ]
    ) {
      const json = `["${good}${bad}${at < bad.length ? good : ""}",1]`;
      const results = [];
      for (const size of [1, 7, 999]) {
        const reader = readerOf(json, size);
        await reader.next();
        const { values, error } = await outcome(reader.readBytes());
        results.push([concat(values).length, error]);
        assertEquals([error.name, error.offset, error.pointer], [
          "JsonSyntaxError",
          202 + at,
          "/0",
        ]);
        assertEquals(await reader.readValue(), 1);
      }
      assertEquals(results, Array(3).fill([150, results[0][1]]));
    }
    await assertRejects(
      () => toBytes(readerOf('"data:,"', 9).readBytes()),
      JsonSyntaxError,
      "dataUrl",
    );
    for (const url of ['"data:,a"', '"aGk="', '"data:"']) {
      await assertRejects(
        () => toBytes(readerOf(url, 9).readBytes({ encoding: "dataUrl" })),
        JsonSyntaxError,
        "data URL",
      );
    }
  },
);

testEachPath(
  "readRaw gives a value exactly as written, and what follows is still there",
  () =>
    fc.assert(
      fc.asyncProperty(anyJson, anySizes, async (value, sizes) => {
        const raw = JSON.stringify(value, null, 1);
        const reader = readerOf(`[ ${raw} , ${raw},7]`, ...sizes);
        await reader.next();
        assertEquals(await toText(reader.readRaw()), raw);
        if (!reader.trySkip()) await reader.skip();
        assertEquals(await reader.readValue(), 7);
      }),
      SEEDED,
    ),
);

Deno.test("a value's stream takes BYOB reads", async () => {
  const reader = readerOf(`"${btoa("0123456789")}"`, 3).readBytes().getReader({ mode: "byob" });
  assertEquals(decode((await reader.read(new Uint8Array(7), { min: 7 })).value!), "0123456");
  assertEquals(decode((await reader.read(new Uint8Array(9), { min: 9 })).value!), "789");
});

Deno.test("moving on skips the rest of a stream, and a late read of it throws", async () => {
  const reader = readerOf('["unread","half read",{"raw":[1]},"cancelled",5]', 4);
  await reader.next();
  const unread = reader.readText();
  const half = reader.readText().getReader();
  await half.read();
  const raw = reader.readRaw().getReader();
  await raw.read();
  await reader.readText().cancel();
  assertEquals(await reader.readValue(), 5);
  for (const late of [unread.getReader(), half, raw]) {
    await assertRejects(() => late.read(), TypeError, "moved on");
  }
});

Deno.test("a call that does not fit the next token is refused, and changes nothing", async () => {
  const reader = new JsonReader(probeSource(split('{"a":1}', 1)).stream);
  const first = reader.next();
  assertThrows(() => reader.tryNext(), TypeError, "await it first");
  await first;
  await assertRejects(() => reader.readValue(), TypeError, "the next token is key");
  await reader.next();
  await assertRejects(() => toArray(reader.readText()), TypeError, 'at "/a": expected a string');
  assertThrows(() => reader.readBytes({ encoding: "utf8" }), TypeError, "encoding");
  assertEquals([await reader.peek(), await reader.readValue()], ["number", 1]);
  await assertRejects(() => reader.skip(), TypeError, "endObject");
  await reader.next();
  assertEquals([await reader.peek(), reader.done], [undefined, true]);
  await assertRejects(() => reader.readValue(), TypeError, "the input has ended");
});

Deno.test("peek needs only a string's first byte, and trySkip all of a value", async () => {
  const reader = new JsonReader(probeSource(['[[1],"endless'], "hang").stream);
  assertEquals([reader.tryNext(), reader.done], [undefined, false]);
  await reader.next();
  assertEquals([reader.trySkip(), reader.trySkip(), await reader.peek()], [true, false, "string"]);
  assertEquals((await reader.readText().getReader().read()).value, "endless");
});

Deno.test("values are read past comments that are emitted", async () => {
  const reader = new JsonReader(split("/*a*/[/*b*/1,//c\n{/*d*/}]", 2), { comments: "emit" });
  assertEquals([await reader.peek(), await reader.readValue()], ["comment", [1, {}]]);
});

Deno.test("with preventCancel, the bytes after a value stay in a supplied reader", async () => {
  const pipe = PipeReader.from(['{"length"', ":3}", "\0\x01", "\x02"]);
  const reader = new JsonReader(pipe, { preventCancel: true });
  assertEquals(await reader.readValue(), { length: 3 });
  await reader.cancel();
  assertEquals([...(await pipe.read({ min: 9 })).buffer], [0, 1, 2]);
});

Deno.test("a proxy rewrites one field and passes the rest through", async () => {
  const reader = readerOf('{"model":"a","messages":[ 1.10, "\\u00e9" ]}', 5);
  const sink = probeSink();
  const json = new JsonWriter(sink.stream).beginObject();
  await reader.next();
  for (let key; (key = await reader.next())?.type === "key";) {
    json.key(key.get("string"));
    if (key.equals("model")) json.string(`${await reader.readValue()}2`);
    else await json.write(asRaw(reader.readRaw()));
  }
  await json.endObject().close();
  assertEquals(sink.text(), '{"model":"a2","messages":[ 1.10, "\\u00e9" ]}');
});
