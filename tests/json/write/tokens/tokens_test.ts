import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import {
  ByteBuffer,
  EncodedText,
  JsonNumber,
  JsonSyntaxError,
  JsonWriter,
  LimitError,
  Pipe,
} from "../../../../mod.ts";
import { anyJson, SEEDED } from "../../../support/arbitraries.ts";
import { decode, encode, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";
import { isSettled, probeSignal, probeSink, rejection, turn } from "../../../support/probes.ts";

const boom = new Error("boom");

function byTokens(json: JsonWriter, value: unknown) {
  if (Array.isArray(value)) {
    json.beginArray();
    for (const item of value) byTokens(json, item);
    json.endArray();
  } else if (typeof value === "object" && value !== null) {
    json.beginObject();
    for (const [key, member] of Object.entries(value)) byTokens(json.key(key), member);
    json.endObject();
  } else json[value === null ? "null" : typeof value](value);
}

Deno.test("tokens equal JSON.stringify under any indent", () => {
  fc.assert(
    fc.property(anyJson, fc.constantFrom(0, 2, 99, -1, "\t", ""), (value, indent) => {
      const expected = JSON.stringify(value, null, indent);
      assertEquals(written((json) => byTokens(json, value), { indent }), expected);
      const crlf = written((json) => byTokens(json, value), { indent, newline: "\r\n" });
      assertEquals(crlf, expected.replaceAll("\n", "\r\n"));
    }),
    SEEDED,
  );
});

Deno.test("decimals of every length are written as JavaScript prints them", () => {
  const decimal = fc.stringMatching(/^-?\d{1,11}\.0{0,5}\d{1,7}$/).map(Number);
  fc.assert(
    fc.property(
      fc.oneof(decimal, fc.constantFrom(1e-6, 1e-7, 999999999.999999, 0.1 + 0.2)),
      (value) => {
        assertEquals(written((json) => json.number(value)), JSON.stringify(value));
      },
    ),
    { ...SEEDED, numRuns: 5000 },
  );
});

Deno.test("numbers are exact, and quoted on request", () => {
  const numbers = [0, -0, 9, 10, 999_999_999, 1e9, 2 ** 31 - 1, -(2 ** 31), 2 ** 31, 1e21, 0.1];
  assertEquals(written((json) => byTokens(json, numbers)), JSON.stringify(numbers));
  const write = (json: JsonWriter) =>
    json.beginArray().number(2n ** 64n).number(new JsonNumber("1.10")).number(1n, { quoted: false })
      .number(5, { quoted: true }).number(6).endArray();
  assertEquals(written(write), '[18446744073709551616,1.10,1,"5",6]');
  assertEquals(
    written(write, { exactNumbers: "quoted" }),
    '["18446744073709551616","1.10",1,"5",6]',
  );
  for (const text of ["", "01", "1.", "+1", "NaN", "1\n", "0x1"]) {
    assertThrows(() => new JsonNumber(text), SyntaxError);
  }
});

Deno.test("comments stand after the comma when indented, and can't end a script", () => {
  const write = (json: JsonWriter) =>
    json.beginArray().number(1).comment("two").number(2).comment("</script>").endArray();
  assertEquals(written(write), "[1/*two*/,2/*</script>*/]");
  assertEquals(
    written(write, { indent: 1, escape: "html" }),
    "[\n 1,\n /*two*/\n 2\n /*\\u003c/script\\u003e*/\n]",
  );
});

Deno.test("JSON Lines end each root with a line break, and raw JSON can't add one", () => {
  const write = (json: JsonWriter) =>
    json.number(1).beginArray().endArray().raw('{\r\n"a":"\\n"}\n');
  assertEquals(written(write, { multipleValues: true }), '1\n[]\n{"a":"\\n"}\n');
  assertEquals(written(() => {}, { multipleValues: true }), "");
});

const STEPS = [
  (json) => json.beginObject(),
  (json) => json.key("a"),
  (json) => json.beginArray(),
  (json) => json.beginString(),
  (json) => json.segment("x").endString().endArray(),
  (json) => json.endObject(),
];
/** A call, after how many steps it is wrong, and what its error says. */
const MISUSE = [
  [(json) => json.key("k"), 0, TypeError, "Cannot write a key at $: expected a value"],
  [(json) => json.end(), 0, TypeError, "Cannot end the document"],
  [(json) => json.value(undefined), 0, TypeError, "no form in JSON"],
  [(json) => json.string("v"), 1, TypeError, "expected key() or endObject()"],
  [(json) => json.value({}), 1, TypeError, "expected key() or endObject()"],
  [(json) => json.endArray(), 1, TypeError, "Cannot end an array"],
  [(json) => json.key(1), 1, TypeError, "A key must be"],
  [(json) => json.key("\ud800"), 1, TypeError, "invalidText"],
  [(json) => json.endObject(), 2, TypeError, "at $.a: expected the key's value"],
  [(json) => json.number(NaN), 3, RangeError, "NaN at $.a[0]"],
  [(json) => json.number(-Infinity), 3, RangeError, "finite"],
  [(json) => json.number("1"), 3, TypeError, "finite"],
  [(json) => json.boolean(1), 3, TypeError, "boolean"],
  [(json) => json.string(Uint8Array.of(255)), 3, TypeError, "bad UTF-8"],
  [(json) => json.bytes("text"), 3, TypeError, "Uint8Array"],
  [(json) => json.bytes(encode("a"), { encoding: "utf8" }), 3, TypeError, "encoding must be"],
  [(json) => json.comment("a */ b"), 3, TypeError, "*/"],
  [(json) => json.raw("[1,]"), 3, LimitError, "maxDepth"],
  [(json) => json.raw("1,2"), 3, JsonSyntaxError, "expected the end of the input"],
  [(json) => json.raw(""), 3, JsonSyntaxError, "empty"],
  [(json) => json.raw('"' + "x".repeat(100_000)), 3, JsonSyntaxError, "truncated"],
  [(json) => json.beginArray(), 3, LimitError, "maxDepth (2)"],
  [(json) => json.segment("x"), 3, TypeError, "beginString()"],
  [(json) => json.value(Promise.resolve(1)), 3, TypeError, "use write()"],
  [(json) => json.value(new Blob([])), 3, TypeError, "use write()"],
  [(json) => json.null(), 4, TypeError, "expected segment() or endString()"],
  [(json) => json.endBytes(), 4, TypeError, "expected segment() or endString()"],
  [(json) => json.comment(""), 4, TypeError, "expected segment()"],
  [(json) => json.segment("").segment(7), 4, TypeError, "A segment must be"],
  [(json) => json.null(), 6, TypeError, "multipleValues"],
] as const;

Deno.test("misuse throws at once, says why, and leaves the writer as it was", () => {
  for (const [misuse, after, type, message] of MISUSE) {
    const text = written((json) => {
      for (const step of STEPS.slice(0, after)) step(json);
      assertThrows(() => misuse(json), type, message);
      for (const step of STEPS.slice(after)) step(json);
    }, { maxDepth: 2, invalidText: "throw" });
    assertEquals(text, '{"a":["x"]}');
  }
});

Deno.test("a bad option is refused before the sink is touched", () => {
  const sink = probeSink();
  const options = { indent: "--", newline: "\r", escape: "xml", invalidText: 1, exactNumbers: "" };
  for (const [name, value] of Object.entries({ ...options, onProgress: 1, maxDepth: -1 })) {
    assertThrows(() => new JsonWriter(sink.stream, { [name]: value }), Error, name);
  }
  assert(!sink.stream.locked);
});

Deno.test("EncodedText is checked, gains a policy's escapes, and is never escaped twice", () => {
  const text = EncodedText.encode('é"<\n');
  assertEquals([decode(text.bytes), `${text}`], ['é\\"<\\n', 'é"<\n']);
  const write = (json: JsonWriter) => json.beginObject().key(text).value(text).endObject();
  assertEquals(written(write), '{"é\\"<\\n":"é\\"<\\n"}');
  const escape = { html: true, also: (point: number) => point > 100 };
  assertEquals(written((json) => json.string(text), { escape }), '"\\u00e9\\"\\u003c\\n"');
  assertEquals(
    written((json) => json.string(EncodedText.fromEscaped("\\/\ud800"))),
    '"\\/\\ud800"',
  );
  for (const bad of ['"', "\\", "\n", "\\x", '","', Uint8Array.of(255)]) {
    assertThrows(() => EncodedText.fromEscaped(bad), SyntaxError);
  }
});

Deno.test("a writer and its buffer can be reused, after a failure too", () => {
  const buffer = new ByteBuffer();
  const json = new JsonWriter(buffer);
  assertThrows(() => json.value([1, Promise.resolve()]), TypeError);
  for (const value of [{ a: 1 }, [2]]) {
    buffer.reset();
    json.reset();
    json.value(value).end();
    assertEquals([decode(buffer.bytes()), json.bytesWritten], [
      JSON.stringify(value),
      buffer.length,
    ]);
  }
});

Deno.test("a BufferWriter that lends only what is asked, and writes JSON itself, gets it all", () => {
  const chunks: string[] = [];
  let lent: Uint8Array<ArrayBuffer>;
  const value = ['é"'.repeat(500), new Uint8Array(500)];
  const json = new JsonWriter({
    getBuffer(size) {
      written((inner) => inner.string("other ".repeat(99)));
      return lent = new Uint8Array(size);
    },
    advance: (count) => chunks.push(decode(lent.subarray(0, count))),
  });
  json.value(value).end();
  assertEquals(chunks.join(""), JSON.stringify([value[0], btoa("\0".repeat(500))]));
});

Deno.test("needsFlush and flush carry a slow reader's back-pressure", async () => {
  const pipe = new Pipe({ pauseThreshold: 100 });
  const json = new JsonWriter(pipe.writer).beginArray();
  while (!json.needsFlush) json.number(1);
  assertEquals([json.bytesWritten, json.depth], [100, 1]);
  const probe = probeSignal();
  const flush = json.flush({ signal: probe.signal });
  assert(!await isSettled(flush));
  probe.abort(boom);
  assertStrictEquals(await rejection(flush), boom);
  assertThrows(() => json.reset(), TypeError, "Cannot reset");
  await json.endArray().close();
  assertEquals(JSON.parse(await toText(pipe.readable)).length, 50);
});

Deno.test("closing or disposing of an unfinished document aborts the output", async () => {
  const endings = [
    (json) => assertRejects(() => json.close(), TypeError, "unfinished"),
    (json) => json[Symbol.dispose](),
    (json) => json[Symbol.asyncDispose](),
  ];
  for (const end of endings) {
    const sink = probeSink();
    await end(new JsonWriter(sink.stream).beginArray());
    await turn();
    assertEquals([sink.isClosed, sink.aborts.length], [false, 1]);
  }
  const lines = probeSink(), whole = probeSink();
  await new JsonWriter(lines.stream, { multipleValues: true }).null()[Symbol.asyncDispose]();
  await new JsonWriter(whole.stream).null()[Symbol.asyncDispose]();
  assertEquals([lines.isClosed, whole.isClosed, whole.text()], [false, true, "null"]);
});

Deno.test("a reader that cancels fails the writer, with a reason or without", async () => {
  for (const reason of [undefined, boom]) {
    const pipe = new Pipe();
    const json = new JsonWriter(pipe.writer).beginArray();
    pipe.reader.cancel(reason);
    const error = assertThrows(() => json.null());
    assertEquals([error.name, json.needsFlush], [reason ? "Error" : "AbortError", true]);
    assertStrictEquals(await rejection(json.flush()), error);
  }
});

Deno.test("preventClose lets documents follow each other, and no listener stays", async () => {
  const pipe = new Pipe();
  const { signal, listeners } = probeSignal();
  await new JsonWriter(pipe.writer, { preventClose: true, signal }).value([1]).close();
  new JsonWriter(pipe.writer, { signal }).value([2]).end();
  await pipe.writer.close();
  assertEquals([await toText(pipe.readable), listeners.size], ["[1][2]", 0]);
});

Deno.test("a writer to a buffer that is reset after a failure needs no flush", () => {
  const json = new JsonWriter(new ByteBuffer());
  json.abort(boom);
  json.reset();
  assertEquals(json.needsFlush, false);
});
