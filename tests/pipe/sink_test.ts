import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { createWriteStream } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";
import { Pipe, PipeWriter } from "../../mod.ts";
import { noise, split, toBytes } from "../support/bytes.ts";
import { gate, isSettled, probeSink, rejection, runtime, turn } from "../support/probes.ts";

const data = noise(700_000);
const boom = new Error("boom");

async function writeAll(writer: PipeWriter) {
  for (const piece of split(data, 10, 200_000)) await writer.write(piece);
  await writer.close();
}

Deno.test("a web sink gets chunks of its own, and is closed", async () => {
  const sink = probeSink();
  await writeAll(PipeWriter.to(sink.stream));
  assertEquals(sink.bytes(), data);
  assert(sink.isClosed && sink.chunks.every((chunk) => chunk.length === chunk.buffer.byteLength));
});

Deno.test("this runtime's files and Node's streams are sinks", async () => {
  const folder = await mkdtemp(join(tmpdir(), "sluice-"));
  const own = { deno: (path) => Deno.create(path), bun: (path) => Bun.file(path).writer() };
  for (const open of [own[runtime] ?? createWriteStream, createWriteStream]) {
    const path = join(folder, "data");
    await writeAll(PipeWriter.to(await open(path)));
    assertEquals(new Uint8Array(await readFile(path)), data);
    await rm(path);
  }
  await rm(folder, { recursive: true });
});

Deno.test("a slow sink slows the writer, and aborting does not wait for it", async () => {
  const sink = probeSink(() => gate().promise);
  const writer = PipeWriter.to(sink.stream);
  const writing = writeAll(writer);
  assert(!await isSettled(writing));
  assertEquals(sink.chunks.length, 1);
  writer.abort(boom);
  assertStrictEquals(await rejection(writing), boom);
});

Deno.test("a sink's failure at any write, or at its close, is the writer's", async () => {
  for (let step = 0; step < 4; step++) {
    const web = probeSink((index) => index === step && Promise.reject(boom));
    let index = 0;
    const node = new Writable({ write: (_, __, done) => done(index++ === step ? boom : null) });
    for (const sink of [web.stream, node]) {
      assertStrictEquals(await rejection(writeAll(PipeWriter.to(sink))), boom);
    }
  }
  const unclosable = new WritableStream({ close: () => Promise.reject(boom) });
  assertStrictEquals(await rejection(writeAll(PipeWriter.to(unclosable))), boom);
});

Deno.test("a Node stream that is destroyed under a write fails the writer", async () => {
  const stream = new Writable({ write() {} });
  const writing = rejection(writeAll(PipeWriter.to(stream)));
  stream.destroy();
  assertEquals((await writing).name, "AbortError");
});

Deno.test("aborting aborts the sink and never closes it", async () => {
  const sink = probeSink();
  PipeWriter.to(sink.stream).abort(boom);
  await turn();
  assertEquals([sink.aborts, sink.isClosed], [[boom], false]);
  assertThrows(() => PipeWriter.to({}), TypeError, "A sink must be");
});

Deno.test("preventClose leaves the sink open for another writer", async () => {
  const pipe = new Pipe();
  const all = toBytes(pipe.readable);
  await writeAll(PipeWriter.to(pipe.writer, { preventClose: true }));
  await writeAll(PipeWriter.to(pipe.writable, { preventClose: true }));
  await pipe.writable.close();
  assertEquals((await all).length, data.length * 2);
});
