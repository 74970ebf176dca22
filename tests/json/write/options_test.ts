import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as sluice from "../../../mod.ts";
import { decode } from "../../support/bytes.ts";

const { ByteBuffer, EncodedText, jsonLength, JsonWriter, stringifyStream } = sluice;

Deno.test("a mistyped option is refused before a source or sink is touched", async () => {
  const source = new ReadableStream(), sink = new WritableStream();
  const refused = (call, name) => assertThrows(call, TypeError, name);
  refused(() => stringifyStream(source, { maxdepth: 1 }), '"maxDepth"');
  refused(() => stringifyStream(source, { escape: { htlm: true } }), '"html"');
  refused(() => stringifyStream(source, { signal: new AbortController() }), "AbortSignal");
  refused(() => new JsonWriter(sink, { preventclose: true }), '"preventClose"');
  refused(() => new JsonWriter(sink, { preventClose: "false" }), "true or false");
  refused(() => EncodedText.encode("<", { escpe: "html" }), '"escape"');
  refused(() => sluice.asBase64(source, { encodng: "base64url" }), '"encoding"');
  refused(() => sluice.asHex(source, { Size: 1 }), '"size"');
  refused(() => sluice.asDataUrl(source, { tpye: "image/png" }), '"type"');
  for (const name of Object.keys(sluice).filter((name) => /^as[A-Z]/.test(name))) {
    refused(() => sluice[name](source, { preventcancel: true }), '"preventCancel"');
    refused(() => sluice[name](source, { preventCancel: "false" }), "true or false");
  }
  await assertRejects(() => jsonLength(source, { indnet: 2 }), TypeError, '"indent"');
  assert(!source.locked && !sink.locked);
});

Deno.test("a method with a mistyped option is refused, and leaves the writer as it was", async () => {
  const buffer = new ByteBuffer();
  const json = new JsonWriter(buffer, { unrelated: 1 }).beginArray();
  const refused = (call, name) => assertThrows(call, TypeError, name);
  refused(() => json.number(1, { quote: true }), '"quoted"');
  refused(() => json.raw("1", { Validate: false }), '"validate"');
  refused(() => json.beginRaw({ validat: false }), '"validate"');
  refused(() => json.bytes(Uint8Array.of(1), { encodings: "hex" }), '"encoding"');
  refused(() => json.bytesStream({ encodings: "hex" }), '"encoding"');
  await assertRejects(
    () => json.flush({ signal: new AbortController() }),
    TypeError,
    "AbortSignal",
  );
  json.endArray().end();
  assertEquals(decode(buffer.bytes()), "[]");
});

Deno.test("stringifyStream refuses a replacer in place of options, and reads inherited ones", async () => {
  const value = { name: "Ada", pin: 1234 };
  assertThrows(() => stringifyStream(value, ["name"]), TypeError);
  assertThrows(() => stringifyStream(value, (_, member) => member), TypeError);
  assertThrows(() => stringifyStream(value, Object.create({ replcer: [] })), TypeError, "replacer");
  const stream = stringifyStream(value, Object.create({ replacer: ["name"] }));
  assertEquals(await new Response(stream).text(), '{"name":"Ada"}');
  const streams = [1, 2].map(stringifyStream);
  assertEquals(await Promise.all(streams.map((each) => new Response(each).text())), ["1", "2"]);
});
