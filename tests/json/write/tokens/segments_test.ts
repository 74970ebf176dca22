import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { JsonSyntaxError, JsonWriter, Pipe } from "../../../../mod.ts";
import {
  anyBytes,
  anyJson,
  anySizes,
  anyText,
  SCRIPTS,
  SEEDED,
} from "../../../support/arbitraries.ts";
import { concat, decode, encode, noise, split, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { gate, probeSink, probeSource, rejection, turn } from "../../../support/probes.ts";
import { addEscapes, POLICIES } from "../../../support/reference.ts";

const boom = new Error("boom");
const anyPolicy = fc.constantFrom(...POLICIES);

function segmented(kind: string, parts, options?, beginOptions?) {
  return written((json) => {
    json[`begin${kind}`](beginOptions);
    for (const part of parts) json.segment(part);
    json[`end${kind}`]();
  }, options);
}

testEachPath("any text under any split and policy equals JSON.stringify's", () =>
  fc.assert(
    fc.property(anyText, anySizes, anyPolicy, (text, sizes, [escape, adds]) => {
      const expected = addEscapes(JSON.stringify(text), adds);
      assertEquals(written((json) => json.string(text), { escape }), expected);
      assertEquals(segmented("String", split(text, ...sizes), { escape }), expected);
      assertEquals(
        segmented("String", split(text, ...sizes), { escape, invalidText: "replace" }),
        addEscapes(JSON.stringify(decode(encode(text))), adds),
      );
    }),
    SEEDED,
  ));

testEachPath("any UTF-8, broken or not, under any split equals its decoded text's", () =>
  fc.assert(
    fc.property(
      anyText,
      fc.nat(),
      fc.nat(255),
      anySizes,
      anyPolicy,
      (text, at, byte, sizes, [escape, adds]) => {
        const bytes = encode(text);
        if (at % 2) bytes[at % bytes.length] = byte;
        const expected = addEscapes(JSON.stringify(decode(bytes)), adds);
        assertEquals(written((json) => json.string(bytes), { escape }), expected);
        assertEquals(segmented("String", split(bytes, ...sizes), { escape }), expected);
      },
    ),
    SEEDED,
  ));

testEachPath("any bytes under any split equal the runtime's base64 and hex", () =>
  fc.assert(
    fc.property(
      anyBytes,
      anySizes,
      fc.constantFrom("base64", "base64url", "hex"),
      (bytes, sizes, encoding) => {
        const expected = `"${Buffer.from(bytes).toString(encoding)}"`;
        assertEquals(written((json) => json.bytes(bytes, { encoding })), expected);
        assertEquals(segmented("Bytes", split(bytes, ...sizes), {}, { encoding }), expected);
      },
    ),
    SEEDED,
  ));

testEachPath("raw JSON under any split gains its policy's escapes and no others", () =>
  fc.assert(
    fc.property(
      anyJson,
      anySizes,
      anyPolicy,
      fc.boolean(),
      (value, sizes, [escape, adds], isBytes) => {
        const text = JSON.stringify(value, null, 1);
        const raw = isBytes ? encode(text) : text;
        assertEquals(written((json) => json.raw(raw), { escape }), addEscapes(text, adds));
        assertEquals(segmented("Raw", split(raw, ...sizes), { escape }), addEscapes(text, adds));
      },
    ),
    SEEDED,
  ));

testEachPath("values many times a kernel's size cross its edges whole", () => {
  const text = ("x" + SCRIPTS + "😀".repeat(7)).repeat(4000);
  for (const form of [text, encode(text)]) {
    assertEquals(written((json) => json.string(form)), JSON.stringify(text));
  }
  assertEquals(written((json) => json.raw(encode(JSON.stringify([text])))), JSON.stringify([text]));
  for (const encoding of ["base64", "hex"] as const) {
    const expected = `"${Buffer.from(noise(200_002)).toString(encoding)}"`;
    assertEquals(segmented("Bytes", split(noise(200_002), 1, 150_000), {}, { encoding }), expected);
  }
});

Deno.test("every split point of a hard text gives the same JSON", () => {
  const text = `\ude00${SCRIPTS}\ud83d\ud83d😀\ud83d`;
  const bytes = concat([
    encode(SCRIPTS),
    Uint8Array.of(0xe2, 0x82, 65, 0xed, 0xa0, 0x80, 0xc0, 0xf0, 0x9f, 0x98),
  ]);
  for (const [whole, expected] of [[text, text], [bytes, decode(bytes)]]) {
    for (let i = 0; i <= whole.length; i++) {
      for (let j = i; j <= Math.min(i + 3, whole.length); j++) {
        const parts = [whole.slice(0, i), whole.slice(i, j), whole.slice(j)];
        assertEquals(segmented("String", parts), JSON.stringify(expected));
      }
    }
  }
});

Deno.test("a flush never emits half a character or group, and a reused segment is safe", async () => {
  for (
    const [kind, bytes, flushed] of [["String", encode("a😀"), '"a'], [
      "Bytes",
      encode("abcde"),
      '"YWJj',
    ]]
  ) {
    const sink = probeSink();
    const json = new JsonWriter(sink.stream)[`begin${kind}`]();
    const part = Buffer.from(bytes.slice(0, 4));
    await json.segment(part).flush();
    await turn();
    assertEquals(sink.text(), flushed);
    part.fill(0);
    await json.segment(bytes.slice(4))[`end${kind}`]().close();
    assertEquals(JSON.parse(sink.text()), kind === "String" ? "a😀" : btoa("abcde"));
  }
});

Deno.test("mixing strings and bytes is refused, but an empty segment does nothing", () => {
  const text = written((json) => {
    json.beginString().segment(new Uint8Array()).segment("a");
    assertThrows(() => json.segment(encode("b")), TypeError, "not both");
    json.segment("c").endString();
  });
  assertEquals(text, '"ac"');
});

Deno.test("raw JSON drops a byte-order mark, keeps a lone surrogate, and can go unchecked", () => {
  assertEquals(segmented("Raw", split(encode("\ufeff[1]"), 1)), "[1]");
  assertEquals(written((json) => json.raw('"\ud800"')), '"\\ud800"');
  assertThrows(() => written((json) => json.raw('"\\\ud800"')), JsonSyntaxError);
  assertThrows(() => written((json) => json.raw(Uint8Array.of(34, 255, 34))), JsonSyntaxError);
  assertEquals(written((json) => json.raw("NaN", { validate: false })), "NaN");
});

Deno.test("a fault in a segment's content is final, and aborts the output", async () => {
  const faults = [
    (json) => json.beginRaw().segment("[1").segment("}"),
    (json) => json.beginRaw().segment("[1").endRaw(),
    (json) => json.beginString().segment("\ud83d").endString(),
  ];
  for (const fault of faults) {
    const sink = probeSink();
    const json = new JsonWriter(sink.stream, { invalidText: "throw" });
    const error = assertThrows(() => fault(json));
    assertStrictEquals(await rejection(json.close()), error);
    await turn();
    assertEquals([sink.aborts, sink.isClosed], [[error], false]);
  }
});

Deno.test("closing a segment stream ends its value", async () => {
  const sink = probeSink();
  const json = new JsonWriter(sink.stream).beginArray();
  await probeSource(split(SCRIPTS, 3)).stream.pipeTo(json.stringStream());
  await probeSource([noise(300_000)]).stream.pipeTo(json.bytesStream({ encoding: "hex" }));
  const stale = json.stringStream().getWriter();
  json.endString();
  await assertRejects(() => stale.write("late"), TypeError, "its value has ended");
  await json.endArray().close();
  assertEquals(JSON.parse(sink.text()), [SCRIPTS, Buffer.from(noise(300_000)).toString("hex"), ""]);
});

Deno.test("a segment stream passes slow text on, and failure both ways", async () => {
  const pipe = new Pipe();
  const idle = probeSource(["so far"], "hang");
  const piping = idle.stream.pipeTo(new JsonWriter(pipe.writer).stringStream());
  assertEquals(decode((await pipe.reader.read()).buffer), '"so far');
  piping.catch(() => {});
  pipe.reader.cancel(boom);
  await turn();
  assertEquals(idle.cancels, [boom]);

  const other = new Pipe();
  const failing = probeSource([noise(1)], boom).stream;
  await rejection(failing.pipeTo(new JsonWriter(other.writer).bytesStream()));
  assertStrictEquals(await rejection(toText(other.readable)), boom);
});

Deno.test("a string stream that was left open does not flush a writer that is closing", async () => {
  const taken = gate();
  const sink = probeSink(() => taken.promise);
  const json = new JsonWriter(sink.stream);
  await json.stringStream().getWriter().write("a");
  const closed = json.endString().close();
  // Timers fire in order, so the writer's own would come before this one.
  setTimeout(taken.open);
  await closed;
  assertEquals([sink.text(), sink.aborts], ['"a"', []]);
});

Deno.test("a lone surrogate after backslashes in raw JSON is judged alike under any split", () => {
  for (const size of [1, 2, 3, 99]) {
    assertEquals(segmented("Raw", split('"\\\\\ud800x"', size)), '"\\\\\\ud800x"');
    assertThrows(() => segmented("Raw", split('"\\\ud800x"', size)), JsonSyntaxError);
  }
});

Deno.test("a segment stream calls the methods that a subclass overrides", async () => {
  const calls: unknown[] = [];
  class Traced extends JsonWriter {
    override segment(part: string | Uint8Array): this {
      calls.push(part);
      return super.segment(part);
    }
    override endString(): this {
      calls.push("endString");
      return super.endString();
    }
    override endBytes(): this {
      calls.push("endBytes");
      return super.endBytes();
    }
    override abort(reason?: unknown): void {
      calls.push(reason);
      super.abort(reason);
    }
  }
  const json = new Traced(probeSink().stream).beginArray();
  const text = json.stringStream().getWriter();
  await text.write("a");
  await text.close();
  await probeSource([encode("b")]).stream.pipeTo(json.bytesStream());
  await json.stringStream().abort(boom);
  assertEquals(calls.splice(0), ["a", "endString", encode("b"), "endBytes", boom]);

  const error = await rejection(
    new Traced(probeSink().stream).bytesStream().getWriter().write("c"),
  );
  assertEquals(calls, ["c", error]);
});
