import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { Pipe } from "../../mod.ts";
import { concat, noise, split, toArray } from "../support/bytes.ts";
import { isSettled, probeSource, rejection, turn } from "../support/probes.ts";

const boom = new Error("boom");

Deno.test("pipeThrough passes every byte, in chunks that own their buffers", async () => {
  const data = noise(400_000);
  const source = probeSource(split(data, 0, 1, 100_000, 17));
  const chunks = await toArray(source.stream.pipeThrough(new Pipe()));
  assertEquals(concat(chunks), data);
  assert(chunks.every((chunk) => chunk.length > 0 && chunk.length === chunk.buffer.byteLength));
});

Deno.test("closing answers two pending BYOB reads", async () => {
  const pipe = new Pipe();
  const reader = pipe.readable.getReader({ mode: "byob" });
  const reads = Promise.all([reader.read(new Uint8Array(4)), reader.read(new Uint8Array(4))]);
  await turn();
  await pipe.writer.close();
  assertEquals((await reads).map(({ done }) => done), [true, true]);
});

Deno.test("a BYOB min gathers writes, and one larger than the stream gets it all", async () => {
  const pipe = new Pipe({ pauseThreshold: 2 });
  const reader = pipe.readable.getReader({ mode: "byob" });
  const writing = (async () => {
    for (const piece of split(noise(20), 3)) await pipe.writer.write(piece);
    await pipe.writer.close();
  })();
  assertEquals((await reader.read(new Uint8Array(8), { min: 8 })).value, noise(8));
  assertEquals((await reader.read(new Uint8Array(99), { min: 99 })).value, noise(20).slice(8));
  await writing;
});

Deno.test("writing a view leaves its buffer and its sibling usable", async () => {
  const pipe = new Pipe();
  const shared = noise(8);
  const writer = pipe.writable.getWriter();
  const chunks = toArray(pipe.readable);
  await writer.write(shared.subarray(0, 4));
  shared.fill(0, 0, 4);
  await writer.write(shared.subarray(4));
  await writer.close();
  assertEquals(concat(await chunks), noise(8));
  assertEquals(shared.slice(4), noise(8).slice(4));
});

Deno.test("aborting the writable ends a blocked write with no reader", async () => {
  const pipe = new Pipe({ pauseThreshold: 1 });
  const writer = pipe.writable.getWriter();
  const write = writer.write(noise(5));
  assert(!await isSettled(write));
  await writer.abort(boom);
  assertStrictEquals(await rejection(write), boom);
  assertStrictEquals(await rejection(pipe.readable.getReader().read()), boom);
});

Deno.test("a failure crosses the pipe both ways with its reason", async () => {
  const failing = probeSource([noise(3)], boom).stream.pipeThrough(new Pipe());
  assertStrictEquals(await rejection(toArray(failing)), boom);
  const idle = probeSource([], "hang");
  await idle.stream.pipeThrough(new Pipe()).cancel(boom);
  await turn();
  assertEquals(idle.cancels, [boom]);
});

Deno.test("aborting the writer ends a pipeTo that nobody reads", async () => {
  const pipe = new Pipe();
  const cancels = [];
  const endless = new ReadableStream({
    pull: (stream) => stream.enqueue(new Uint8Array(65536)),
    cancel: (reason) => void cancels.push(reason),
  });
  const failure = rejection(endless.pipeTo(pipe.writable));
  assert(!await isSettled(failure));
  pipe.writer.abort(boom);
  assertEquals([await failure, cancels], [boom, [boom]]);
});

Deno.test("the writable takes buffers and views of any type, and refuses all else", async () => {
  const data = noise(32);
  const shared = new SharedArrayBuffer(4);
  new Uint8Array(shared).set(data.subarray(28));
  const parts = [
    data.slice(0, 8).buffer,
    new DataView(data.buffer, 8, 8),
    new Float64Array(data.buffer, 16, 1),
    new ArrayBuffer(0),
    new Int16Array(data.buffer, 24, 2),
    shared,
  ];
  assertEquals(concat(await toArray(probeSource(parts).stream.pipeThrough(new Pipe()))), data);
  for (const other of ["text", [1, 2], 3, null]) {
    const error = await rejection(new Pipe().writable.getWriter().write(other));
    assert(error instanceof TypeError && error.message.includes("must be a Uint8Array"));
  }
});
