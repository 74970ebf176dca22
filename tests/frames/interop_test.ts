import { assertEquals } from "@std/assert";
import * as lp from "it-length-prefixed";
import { Buffer } from "node:buffer";
import protobuf from "protobufjs";
import { FrameReader, FrameWriter } from "../../mod.ts";
import { concat, noise, split, toArray } from "../support/bytes.ts";
import { probeSink } from "../support/probes.ts";

const BODIES = [1, 0, 127, 128, 16_383, 16_384, 2_097_152, 2].map((size) => noise(size, size));

async function framed(bodies: Uint8Array[], prefix) {
  const sink = probeSink();
  const writer = new FrameWriter(sink.stream, { prefix });
  for (const body of bodies) await writer.write(body);
  await writer.close();
  return sink.bytes();
}

/** The options that give it-length-prefixed a prefix of four bytes. */
function fixed(order: "LE" | "BE") {
  const lengthEncoder = (length: number) => {
    const bytes = Buffer.alloc(4);
    bytes[`writeUInt32${order}`](length);
    return bytes;
  };
  const lengthDecoder = (list) => {
    if (list.length < 4) throw new RangeError("More is needed");
    return list.getUint32(0, order === "LE");
  };
  return {
    lengthEncoder: Object.assign(lengthEncoder, { bytes: 4 }),
    lengthDecoder: Object.assign(lengthDecoder, { bytes: 4 }),
  };
}

for (const [prefix, options] of [["varint", {}], ["u32le", fixed("LE")], ["u32be", fixed("BE")]]) {
  Deno.test(`${prefix} frames go to and come from it-length-prefixed`, async () => {
    const theirs = concat([...lp.encode(BODIES, options)]);
    assertEquals(await toArray(new FrameReader(split(theirs, 3, 9000), { prefix })), BODIES);

    const ours = await framed(BODIES, prefix);
    const decoded = [...lp.decode(split(ours, 3, 9000), options)];
    assertEquals(decoded.map((list) => new Uint8Array(list.subarray())), BODIES);
  });
}

Deno.test("varint frames are protobuf's delimited messages", async () => {
  const Note = new protobuf.Type("Note").add(new protobuf.Field("text", 1, "string"));
  const notes = [{ text: "é" }, {}, { text: "x".repeat(126) }, { text: "y".repeat(20_000) }];

  const theirs = concat(notes.map((note) => Note.encodeDelimited(note).finish()));
  const bodies = await toArray(new FrameReader(split(theirs, 7), { prefix: "varint" }));
  assertEquals(bodies.map((body) => Note.toObject(Note.decode(body))), notes);

  const ours = await framed(notes.map((note) => Note.encode(note).finish()), "varint");
  const reader = protobuf.Reader.create(ours);
  assertEquals(notes.map(() => Note.toObject(Note.decodeDelimited(reader))), notes);
  assertEquals(reader.pos, ours.length);
});
