import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { ByteBuffer, JsonWriter, Pipe } from "../../../mod.ts";
import { decode } from "../../support/bytes.ts";
import { rejection } from "../../support/probes.ts";

const boom = new Error("boom");

type Step = (json: JsonWriter) => unknown;

/** Each synchronous call that writes, after the calls that make it valid. */
const CALLS: Record<string, [prepare: Step, call: Step]> = {
  beginObject: [(json) => json, (json) => json.beginObject()],
  endObject: [(json) => json.beginObject(), (json) => json.endObject()],
  beginArray: [(json) => json, (json) => json.beginArray()],
  endArray: [(json) => json.beginArray(), (json) => json.endArray()],
  key: [(json) => json.beginObject(), (json) => json.key("a")],
  string: [(json) => json, (json) => json.string("a")],
  number: [(json) => json, (json) => json.number(1)],
  boolean: [(json) => json, (json) => json.boolean(true)],
  null: [(json) => json, (json) => json.null()],
  comment: [(json) => json, (json) => json.comment("a")],
  raw: [(json) => json, (json) => json.raw("1")],
  beginString: [(json) => json, (json) => json.beginString()],
  beginBytes: [(json) => json, (json) => json.beginBytes()],
  beginRaw: [(json) => json.beginArray().null(), (json) => json.beginRaw()],
  segment: [(json) => json.beginString(), (json) => json.segment("a")],
  endString: [(json) => json.beginString(), (json) => json.endString()],
  endBytes: [(json) => json.beginBytes(), (json) => json.endBytes()],
  value: [(json) => json, (json) => json.value([1])],
};

Deno.test("a buffer that throws during any call fails the writer for good", async () => {
  for (const [name, [prepare, call]] of Object.entries(CALLS)) {
    const buffer = new ByteBuffer();
    let isBroken = false;
    const json = new JsonWriter({
      getBuffer(size?: number) {
        if (isBroken) throw boom;
        return buffer.getBuffer(size);
      },
      advance: (count: number) => buffer.advance(count),
    });
    prepare(json);
    // After a flush, the next call must ask for memory.
    await json.flush();
    isBroken = true;
    assertStrictEquals(assertThrows(() => call(json)), boom, name);
    isBroken = false;
    assertStrictEquals(assertThrows(() => call(json)), boom, name);
  }
});

Deno.test("aborting a segment stream aborts the writer, unless its value has ended", async () => {
  const { writer, reader } = new Pipe();
  await new JsonWriter(writer).stringStream().abort(boom);
  assertStrictEquals(await rejection(reader.read()), boom);

  const buffer = new ByteBuffer();
  const json = new JsonWriter(buffer);
  const stream = json.stringStream();
  json.endString();
  await stream.abort(boom);
  await json.close();
  assertEquals(decode(buffer.bytes()), '""');
});

Deno.test("text in a stream for bytes fails the writer, and later values are cancelled", async () => {
  const json = new JsonWriter(new ByteBuffer());
  const stream = json.beginArray().bytesStream().getWriter();
  const error = await assertRejects(() => stream.write("text"), TypeError, "expected bytes");
  const reasons: unknown[] = [];
  const source = new ReadableStream({ cancel: (reason) => void reasons.push(reason) });
  assertStrictEquals(await rejection(json.write(source)), error);
  assertEquals(reasons, [error]);
});

Deno.test("invalidText applies to raw JSON", () => {
  const badUtf8 = Uint8Array.of(0x22, 0xff, 0x22);
  const buffer = new ByteBuffer();
  new JsonWriter(buffer, { invalidText: "replace" }).raw(badUtf8).end();
  assertEquals(buffer.bytes(), new TextEncoder().encode('"\ufffd"'));

  const strict = new JsonWriter(new ByteBuffer(), { invalidText: "throw" });
  assertThrows(() => strict.raw(badUtf8, { validate: false }), TypeError, "bad UTF-8 in raw JSON");
  strict.null().end();
});
