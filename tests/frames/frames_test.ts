import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { FrameError, FrameReader, FrameWriter, LimitError, Pipe, PipeReader } from "../../mod.ts";
import { concat, noise, split, toArray, toBytes } from "../support/bytes.ts";
import { gate, isSettled, probeSink, probeSource, rejection, turn } from "../support/probes.ts";

const PREFIXES = ["u32le", "u32be", "varint"] as const;
const bodies = (...sizes: number[]) => sizes.map((size, i) => noise(size, i + 1));

async function framed(all: Uint8Array[], options = {}) {
  const sink = probeSink();
  const writer = new FrameWriter(sink.stream, options);
  for (const body of all) await writer.write(body);
  await writer.close();
  assert(sink.isClosed);
  return sink.bytes();
}

Deno.test("each prefix states the length of the body", async () => {
  const expected = { u32le: [44, 1, 0, 0], u32be: [0, 0, 1, 44], varint: [0xac, 2] };
  for (const prefix of PREFIXES) {
    const bytes = await framed(bodies(300), { prefix });
    assertEquals(bytes, concat([Uint8Array.from(expected[prefix]), ...bodies(300)]));
  }
  assertEquals(await framed(bodies(0)), new Uint8Array(4));
});

Deno.test("every split of the input gives the same frames", async () => {
  const all = bodies(0, 1, 127, 128, 0, 5);
  for (const prefix of PREFIXES) {
    const bytes = await framed(all, { prefix });
    for (let at = 1; at < bytes.length; at++) {
      assertEquals(await toArray(new FrameReader(split(bytes, at), { prefix })), all);
      const halves = [bytes.slice(0, at), new Uint8Array(0), bytes.slice(at)];
      assertEquals(await toArray(new FrameReader(probeSource(halves).stream, { prefix })), all);
    }
  }
});

Deno.test("a cut inside a frame is an error, after the frames before it", async () => {
  const all = bodies(3, 130);
  for (const prefix of PREFIXES) {
    const bytes = await framed(all, { prefix });
    const second = (await framed(all.slice(0, 1), { prefix })).length;
    for (let cut = second + 1; cut < bytes.length; cut++) {
      const messages = new Set();
      for (const size of [1, 1000]) {
        const reader = new FrameReader(split(bytes.slice(0, cut), size), { prefix });
        assertEquals(await reader.read(), all[0]);
        const error = await assertRejects(() => reader.read(), FrameError);
        assertEquals([error.code, error.offset, reader.done], ["truncated", second, false]);
        assertThrows(() => reader.tryRead(), FrameError);
        messages.add(error.message);
      }
      assertEquals(messages.size, 1);
    }
  }
});

Deno.test("a bad prefix is refused with no wait for the body", async () => {
  const first = (bytes: number[], options) => {
    const source = probeSource([Uint8Array.from(bytes)], "hang");
    return rejection(new FrameReader(source.stream, options).read())
      .finally(() => assertEquals(source.cancels.length, 1));
  };
  for (const prefix of PREFIXES) {
    const error = await first([255, 255, 255, 255, 15], { prefix });
    assert(error instanceof LimitError);
    assertEquals([error.option, error.limit, error.code], ["maxFrameSize", 2 ** 26, "too-large"]);
  }
  assertEquals((await first([11, 0, 0, 0], { maxFrameSize: 10 })).limit, 10);
  for (const byte of [0x80, 0xff]) {
    assertEquals((await first(Array(10).fill(byte), { prefix: "varint" })).code, "bad-prefix");
  }
  const padded = new FrameReader(Uint8Array.of(0x81, 0x80, 0, 7), { prefix: "varint" });
  assertEquals(await padded.read(), Uint8Array.of(7));
});

Deno.test("a prefix alone reserves no memory", async () => {
  const lies = Array.from({ length: 64 }, () => Uint8Array.of(255, 255, 255, 255, 1));
  const readers = lies.map((lie) => new FrameReader([lie], { maxFrameSize: Infinity }));
  for (const reader of readers) await assertRejects(() => reader.read(), FrameError, "only 5 of");
});

Deno.test("a refused write or option changes nothing", async () => {
  const sink = probeSink();
  assertThrows(() => new FrameWriter(sink.stream, { prefix: "u16" }), TypeError, "varint");
  const writer = new FrameWriter(sink.stream, { maxFrameSize: 2 });
  await assertRejects(() => writer.write(noise(3)), LimitError, "maxFrameSize");
  await assertRejects(() => writer.write("ab"), TypeError, "Uint8Array");
  await writer.write(Uint8Array.of(1, 2));
  await writer.close();
  await assertRejects(() => writer.write(noise(1)), TypeError, "closed");
  assertEquals(sink.bytes(), Uint8Array.of(2, 0, 0, 0, 1, 2));
});

Deno.test("tryRead takes what has come, and done tells the end from a pause", async () => {
  const pipe = new Pipe();
  const reader = new FrameReader(pipe.reader, { prefix: "varint" });
  await pipe.writer.write(Uint8Array.of(1, 7, 0, 2, 8));
  assertEquals(reader.tryRead(), Uint8Array.of(7));
  assertEquals(reader.tryRead(), new Uint8Array(0));
  assertEquals([reader.tryRead(), reader.done], [undefined, false]);
  const waiting = reader.read();
  await assertRejects(() => reader.read(), TypeError, "still waiting");
  await pipe.writer.write(Uint8Array.of(9));
  assertEquals(await waiting, Uint8Array.of(8, 9));
  await pipe.writer.close();
  assertEquals([await reader.read(), reader.done], [undefined, true]);
});

Deno.test("a loop's bodies are its own, though the source reuses its chunk", async () => {
  const all = bodies(5, 70, 0, 200);
  const bytes = await framed(all);
  function* reusing() {
    const chunk = Buffer.alloc(100);
    for (const piece of split(bytes, 100)) {
      yield (chunk.set(piece), chunk.subarray(0, piece.length));
    }
  }
  const got = await toArray(new FrameReader(reusing()));
  assertEquals(got, all);
  assertEquals(got.map((body) => body.buffer.byteLength), [5, 70, 0, 200]);
});

Deno.test("frames of any size keep their order, awaited or not", async () => {
  const all = bodies(10, 300_000, 0, 65_536, 65_537, 1, 2_000_000, 3);
  for (const prefix of PREFIXES) {
    const pipe = new Pipe({ pauseThreshold: 1000 });
    const writer = new FrameWriter(pipe.writer, { prefix });
    const writes = Promise.all([...all.map((body) => writer.write(body)), writer.close()]);
    assertEquals(await toArray(new FrameReader(pipe.reader, { prefix })), all);
    await writes;
  }
});

Deno.test("a burst goes out in few chunks, and its last frame needs no flush", async () => {
  const sink = probeSink();
  const writer = new FrameWriter(sink.stream);
  for (let i = 0; i < 1000; i++) await writer.write(noise(6));
  await turn();
  assertEquals(sink.bytes().length, 10_000);
  assert(sink.chunks.length <= 3, `${sink.chunks.length} chunks`);
});

Deno.test("a stalled sink stalls the writer, fast or slow", async () => {
  for (const pause of [() => {}, turn]) {
    const stall = gate();
    const writer = new FrameWriter(probeSink(() => stall.promise).stream);
    let count = 0;
    const writing = (async () => {
      for (; count < 100; count++) await writer.write(noise(10_000)), await pause();
    })();
    for (let i = 0; i < 40; i++) assert(!await isSettled(writing));
    assert(count < 20, `${count} frames were taken`);
    stall.open();
    await writing;
  }
});

Deno.test("preventClose and preventCancel leave a pipe for the next user", async () => {
  const pipe = new Pipe();
  const writer = new FrameWriter(pipe.writer, { preventClose: true });
  await writer.write(Uint8Array.of(1));
  await writer.close();
  await pipe.writer.write(Uint8Array.of(9, 0));
  const reader = new FrameReader(pipe.reader, { preventCancel: true });
  assertEquals(await reader.read(), Uint8Array.of(1));
  assertEquals(reader.tryRead(), undefined);
  await pipe.writer.write(Uint8Array.of(8));
  await turn();
  reader.cancel();
  await pipe.writer.close();
  assertEquals(await toBytes(pipe.readable), Uint8Array.of(9, 0, 8));

  const source = PipeReader.from(await framed(bodies(1, 2, 3)));
  for await (const _ of new FrameReader(source, { preventCancel: true })) break;
  assertEquals(await toArray(new FrameReader(source)), bodies(1, 2, 3).slice(1));
});

Deno.test("using cancels a reader, and aborts a writer unless it was closed", async () => {
  const [source, dropped, closed] = [probeSource([], "hang"), probeSink(), probeSink()];
  {
    await using _reader = new FrameReader(source.stream);
    using _dropped = new FrameWriter(dropped.stream);
    await using writer = new FrameWriter(closed.stream);
    await writer.close();
  }
  await turn();
  assertEquals([source.cancels.length, dropped.aborts.length, closed.aborts.length], [1, 1, 0]);
});

Deno.test("with preventCancel, a body stays as it is after a cancel", async () => {
  const input = Uint8Array.of(2, 0, 0, 0, 1, 2, ...noise(20));
  for (const size of [5, 6, 99]) {
    const { reader, writer } = new Pipe();
    const frames = new FrameReader(reader, { preventCancel: true });
    const read = frames.read();
    await writer.write(input.subarray(0, size));
    await turn();
    await writer.write(input.subarray(size, size === 6 ? size : undefined));
    const body = await read;
    frames.cancel();
    await writer.write(noise(50));
    assertEquals(body, Uint8Array.of(1, 2));
  }
});
