import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { LimitError, Pipe } from "../../mod.ts";
import { concat, noise } from "../support/bytes.ts";
import { isSettled, probeSignal, rejection } from "../support/probes.ts";

const bytes = (...values: number[]) => new Uint8Array(values);
const boom = new Error("boom");

async function drain({ reader }: Pipe) {
  const chunks = [];
  for (;;) {
    const { buffer, isCompleted } = await reader.read();
    chunks.push(buffer.slice());
    reader.advance(buffer.length);
    if (isCompleted) return chunks;
  }
}

Deno.test("a writer pauses at one threshold and resumes at the other", async () => {
  const { writer, reader } = new Pipe({ pauseThreshold: 10, resumeThreshold: 4 });
  assert(await isSettled(writer.write(noise(9))));
  const write = writer.write(noise(1));
  assertEquals((await reader.read()).buffer.length, 10);
  reader.advance(5);
  assert(!await isSettled(write));
  await reader.read();
  reader.advance(0, 1);
  assertEquals(await write, { isCanceled: false, isCompleted: false });
});

Deno.test("a min above the pause threshold lets the writer go on", async () => {
  const { writer, reader } = new Pipe({ pauseThreshold: 4 });
  const writing = (async () => {
    for (let i = 0; i < 25; i++) await writer.write(noise(4));
  })();
  assertEquals((await reader.read({ min: 100 })).buffer.length, 100);
  reader.advance(100);
  await writing;
});

Deno.test("orFlush batches small writes until a flush", async () => {
  const { writer, reader } = new Pipe();
  const read = reader.read({ min: 1000, orFlush: true });
  await writer.write(bytes(1));
  await writer.write(bytes(2));
  assert(!await isSettled(read));
  await writer.flush();
  const { buffer, isFlush, isCompleted } = await read;
  assertEquals([[...buffer], isFlush, isCompleted], [[1, 2], true, false]);
});

Deno.test("a huge write goes through in pieces, and later writes stay behind it", async () => {
  const pipe = new Pipe();
  const data = noise(1_000_000);
  const writes = Promise.all([pipe.writer.write(data), pipe.writer.write(bytes(7))]);
  const closed = writes.then(() => pipe.writer.close());
  const chunks = await drain(pipe);
  await closed;
  assertEquals(concat(chunks), concat([data, bytes(7)]));
  assert(chunks.every((chunk) => chunk.length <= 131072));
});

for (const how of ["cancelPendingFlush", "a signal", "close"]) {
  Deno.test(`a huge write ended by ${how} has copied its rest`, async () => {
    const pipe = new Pipe();
    const probe = probeSignal();
    const data = noise(500_000);
    const write = pipe.writer.write(data, { signal: probe.signal });
    if (how === "a signal") {
      probe.abort(boom);
      assertStrictEquals(await rejection(write), boom);
    } else {
      if (how === "close") await pipe.writer.close();
      else pipe.writer.cancelPendingFlush();
      assertEquals((await write).isCanceled, how !== "close");
      assertEquals(probe.listeners.size, 0);
    }
    data.fill(0);
    await pipe.writer.close();
    assertEquals(concat(await drain(pipe)), noise(500_000));
  });
}

Deno.test("a lent buffer stays intact while the writer goes on", async () => {
  const { writer, reader } = new Pipe({ pauseThreshold: Infinity });
  await writer.write(noise(900));
  await reader.read();
  reader.advance(800);
  const { buffer } = await reader.read();
  for (let i = 0; i < 50; i++) await writer.write(noise(400, i));
  assertEquals(buffer, noise(900).slice(800));
});

Deno.test("cancelPendingRead and a signal end one read and lose nothing", async () => {
  const { writer, reader } = new Pipe();
  await writer.write(bytes(1));
  const canceled = reader.read({ min: 2 });
  reader.cancelPendingRead();
  assert((await canceled).isCanceled);
  reader.advance(0);
  const probe = probeSignal();
  const aborted = reader.read({ signal: probe.signal });
  probe.abort(boom);
  assertStrictEquals(await rejection(aborted), boom);
  await writer.write(bytes(2));
  const { buffer, isCanceled } = await reader.read();
  assertEquals([[...buffer], isCanceled], [[1, 2], false]);
});

Deno.test("aborting settles a blocked write that has no reader, and rejects reads", async () => {
  const { writer, reader } = new Pipe({ pauseThreshold: 1 });
  const write = writer.write(bytes(1));
  writer.abort(boom);
  assertStrictEquals(await rejection(write), boom);
  assertStrictEquals(await rejection(reader.read()), boom);
  assertStrictEquals(await rejection(writer.close()), boom);
});

Deno.test("after cancel, writes complete, or reject if there was a reason", async () => {
  const quiet = new Pipe({ pauseThreshold: 1 });
  const blocked = quiet.writer.write(bytes(1));
  quiet.reader.cancel();
  assert((await blocked).isCompleted);
  assert((await quiet.writer.flush()).isCompleted);
  assert(quiet.writer.needsFlush);
  const loud = new Pipe();
  const read = loud.reader.read();
  loud.reader.cancel(boom);
  assertStrictEquals(await rejection(read), boom);
  assertStrictEquals(await rejection(loud.writer.write(bytes(1))), boom);
});

Deno.test("cancelling just as the producer resumes ends its loop", async () => {
  const { writer, reader } = new Pipe({ pauseThreshold: 1 });
  const producer = (async () => {
    let writes = 1;
    while (!(await writer.write(bytes(1))).isCompleted) writes++;
    return writes;
  })();
  await reader.read();
  reader.advance(1);
  reader.cancel();
  assertEquals(await producer, 2);
});

Deno.test("misuse is refused and changes nothing", async () => {
  const { writer, reader } = new Pipe({ maxBufferSize: 2 });
  assertThrows(() => reader.advance(0), TypeError, "read first");
  assertThrows(() => writer.advance(1), RangeError);
  await assertRejects(() => writer.write("text"), TypeError, "Uint8Array");
  await assertRejects(() => reader.read({ min: 3 }), LimitError, "maxBufferSize");
  const read = reader.read();
  await assertRejects(() => reader.read(), TypeError, "another read");
  await writer.write(bytes(1, 2, 3));
  await read;
  await assertRejects(() => reader.read(), TypeError, "advance");
  assertThrows(() => reader.advance(4), RangeError);
  assertThrows(() => reader.advance(2, 1), RangeError);
  assertThrows(() => reader.advance(0), LimitError, "maxBufferSize");
  reader.advance(1);
  assertEquals([...reader.tryRead()!.buffer], [2, 3]);
  await writer.close();
  await assertRejects(() => writer.write(bytes(1)), TypeError, "closed");
  assertThrows(() => new Pipe({ pauseThreshold: 4, resumeThreshold: 5 }), RangeError);
  assertThrows(() => new Pipe({ pauseThreshold: 0 }), RangeError);
});

Deno.test("disposing of an unfinished writer aborts it, and of a closed one does not", async () => {
  const unfinished = new Pipe();
  unfinished.writer[Symbol.dispose]();
  assertEquals((await rejection(unfinished.reader.read())).name, "AbortError");
  const finished = new Pipe();
  await finished.writer.close();
  finished.writer[Symbol.dispose]();
  assert((await finished.reader.read()).isCompleted);
});
