import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { JsonWriter, Pipe } from "../../../../mod.ts";
import { concat, decode } from "../../../support/bytes.ts";
import { gate, isSettled, probeSink, rejection, turn } from "../../../support/probes.ts";

/** Two rows fill the 64 KiB after which a writer flushes. */
const row = "x".repeat(33_000);
const rows = Array(20).fill(row);

const WAYS = {
  "one write": (json, source) => json.write(source),
  async "a write for each row"(json, source) {
    json.beginArray();
    for (const item of source) await json.write(item);
    json.endArray();
  },
};

/** Starts to write `rows` to a sink that stalls in its first write, until `stall` settles. */
async function writeToStalledSink(write, stall, options) {
  const sink = probeSink(() => stall);
  const json = new JsonWriter(sink.stream, options);
  let rowsRead = 0;
  function* source() {
    for (const item of rows) yield (rowsRead++, item);
  }
  const done = write(json, source()).then(() => json.close());
  let last;
  while (last !== rowsRead) {
    last = rowsRead;
    await turn();
  }
  return { sink, done, rowsRead };
}

for (const [name, write] of Object.entries(WAYS)) {
  Deno.test(`${name} makes one more chunk while the sink is busy, and no more`, async () => {
    const { promise, open } = gate();
    const { sink, done, rowsRead } = await writeToStalledSink(write, promise);
    assertEquals(rowsRead, 4);
    open();
    await done;
    assert(decode(concat(sink.chunks)) === JSON.stringify(rows));
  });

  Deno.test(`${name} fails with a sink that fails while the next chunk waits`, async () => {
    const boom = new Error("boom");
    const { promise, open } = gate();
    const { done } = await writeToStalledSink(write, promise.then(() => Promise.reject(boom)));
    open();
    assertStrictEquals(await rejection(done), boom);
  });

  Deno.test(`${name} reports no progress for bytes that the sink has not taken`, async () => {
    const { promise, open } = gate();
    const calls = [];
    const onProgress = (bytes) => calls.push(bytes);
    const { done } = await writeToStalledSink(write, promise, { onProgress });
    assertEquals(calls, []);
    open();
    await done;
    assertEquals(calls.at(-1), JSON.stringify(rows).length);
  });
}

Deno.test("a call of flush waits until the sink has taken the bytes", async () => {
  const { promise, open } = gate();
  const json = new JsonWriter(probeSink(() => promise).stream);
  await json.beginArray().write([row, row]);
  const flushed = json.flush();
  await turn();
  assert(!await isSettled(flushed));
  open();
  await flushed;
});

Deno.test("a pipe's reader sees the writer's own flushes as flushes", async () => {
  const { reader, writer } = new Pipe();
  const failure = rejection(new JsonWriter(writer).write(rows));
  assert((await reader.read()).isFlush);
  reader.cancel();
  await failure;
});
