import { assert, assertEquals } from "@std/assert";
import { Writable } from "node:stream";
import { FrameReader, FrameWriter, Pipe, PipeReader, PipeWriter } from "../../mod.ts";
import { givesWay, withClock } from "../support/clock.ts";

const TOTAL = 16 << 20;

async function drain(reader: PipeReader, step = Infinity) {
  for (;;) {
    const { buffer, isCompleted } = await reader.read();
    reader.advance(Math.min(step, buffer.length));
    if (isCompleted && buffer.length <= step) return;
  }
}

async function fill(writer: PipeWriter | FrameWriter, size: number, total: number) {
  const bytes = new Uint8Array(size);
  for (let sent = 0; sent < total; sent += size) await writer.write(bytes);
  await writer.close();
}

function pass(size: number, total: number) {
  const { reader, writer } = new Pipe();
  return Promise.all([drain(reader), fill(writer, size, total)]);
}

function oneFrame(total: number) {
  const bytes = new Uint8Array(4 + total);
  new DataView(bytes.buffer).setUint32(0, total, true);
  return bytes;
}

/** Jobs whose source and sink are always ready. */
const JOBS: Record<string, (total: number) => Promise<unknown>> = {
  "small writes through a pipe": (total) => pass(64, total),
  "large writes through a pipe": (total) => pass(4096, total),
  "one huge write through a pipe": (total) => pass(total, total),
  "writes that nobody reads": (total) =>
    fill(new Pipe({ pauseThreshold: Infinity }).writer, 4096, total),
  "reads of memory": (total) => drain(PipeReader.from(new Uint8Array(total)), 4096),
  "one huge read of memory": (total) => PipeReader.from(new Uint8Array(total)).read({ min: total }),
  "a pipe's readable": async (total) => {
    const { writer, readable } = new Pipe({ pauseThreshold: Infinity });
    writer.getBuffer(total);
    writer.advance(total);
    writer.close();
    await readable.pipeTo(new WritableStream());
  },
  "writes to a web stream": (total) => fill(PipeWriter.to(new WritableStream()), total, total),
  "writes to a Node stream": (total) =>
    fill(PipeWriter.to(new Writable({ write: (_, __, done) => done() })), 4096, total),
  "writing frames": (total) => fill(new FrameWriter(new WritableStream()), 512, total),
  "a loop over frames": async (total) => {
    for await (const _ of new FrameReader(new Uint8Array(total / 16)));
  },
  "reading frames": async (total) => {
    for (const frames = new FrameReader(new Uint8Array(total / 16)); await frames.read(););
  },
  "reading one huge frame": (total) => new FrameReader(oneFrame(total)).read(),
};

for (const [name, job] of Object.entries(JOBS)) {
  Deno.test(`the event loop turns during ${name}, unless the job is small`, async () => {
    assert(await givesWay(() => job(TOTAL), 0));
    assert(!await givesWay(() => job(4096), 0));
  });
}

Deno.test("tryRead never waits for a turn", () =>
  withClock(1000, () => {
    const frames = new FrameReader(new Uint8Array(400_000));
    let count = 0;
    while (frames.tryRead()) count++;
    const reader = PipeReader.from(new Uint8Array(400_000));
    for (let i = 0; i < 1000; i++) reader.advance(reader.tryRead() && 256);
    assertEquals([count, reader.tryRead().buffer.length > 0], [100_000, true]);
  }));

Deno.test("a reader that waits for a turn does not let the writer run ahead", () =>
  withClock(1000, async () => {
    const { reader, writer } = new Pipe();
    const writing = fill(writer, 1 << 21, 1 << 21);
    for (let isDone = false; !isDone;) {
      const { buffer, isCompleted } = await reader.read();
      assert(buffer.length <= 131072);
      reader.advance(Math.min(buffer.length, 20_000));
      isDone = isCompleted && buffer.length <= 20_000;
    }
    await writing;
  }));
