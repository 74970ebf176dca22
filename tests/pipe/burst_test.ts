import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import fc from "fast-check";
import { Pipe, type PipeReader, type PipeWriter } from "../../mod.ts";
import { concat, noise, split } from "../support/bytes.ts";
import { withClock } from "../support/clock.ts";
import { isSettled, rejection, turn } from "../support/probes.ts";

function collect(reader: PipeReader, step = Infinity) {
  const chunks: Uint8Array[] = [];
  const seen = { chunks, most: 0 };
  const done = (async () => {
    for (;;) {
      const { buffer, isCompleted } = await reader.read();
      seen.most = Math.max(seen.most, buffer.length);
      chunks.push(buffer.slice(0, step));
      reader.advance(chunks.at(-1).length);
      if (isCompleted && buffer.length <= step) return;
    }
  })();
  return Object.assign(seen, { done });
}

async function burst(writer: PipeWriter, data = noise(64_000)) {
  for (const piece of split(data, 16)) await writer.write(piece);
}

Deno.test("a long run of small writes wakes the reader seldom, and its tail needs no flush", () =>
  withClock(0, async () => {
    const { reader, writer } = new Pipe();
    const { chunks } = collect(reader);
    await burst(writer);
    await turn();
    assertEquals(concat(chunks), noise(64_000));
    assert(chunks.length < 300, `${chunks.length} reads`);
  }));

Deno.test("a burst gives the same bytes as plain writes, however it is mixed with other calls", async () => {
  const calls = fc.array(fc.constantFrom("burst", "commit", "flush", "huge", "empty", "turn"));
  const step = fc.constantFrom(100, Infinity), pause = fc.constantFrom(50, 5000, 65536);
  await fc.assert(
    fc.asyncProperty(calls, step, pause, async (calls, step, pauseThreshold) => {
      const { reader, writer } = new Pipe({ pauseThreshold });
      const seen = collect(reader, step);
      const sizes = { burst: 20_000, commit: 7, huge: 70_000 };
      const parts = calls.map((call, i) => noise(sizes[call] ?? 0, i + 1));
      for (const [i, call] of calls.entries()) {
        if (call === "burst") await burst(writer, parts[i]);
        else if (call === "commit") writer.getBuffer(7).set(parts[i]), writer.advance(7);
        else if (call === "flush") await writer.flush();
        else if (call === "turn") await turn();
        else await writer.write(parts[i]);
      }
      await Promise.all([writer.close(), seen.done]);
      assertEquals(concat(seen.chunks), concat(parts));
      assert(seen.most <= pauseThreshold + 65536 + 100);
    }),
    { seed: 1, numRuns: 40 },
  );
});

Deno.test("a burst is held back, stopped and refused as any write is", () =>
  withClock(0, async () => {
    const boom = new Error("boom");
    const unread = new Pipe({ pauseThreshold: 10_000 });
    assert(!await isSettled(burst(unread.writer)));
    assertEquals(unread.reader.tryRead().buffer.length, 10_000);

    const inBurst = async () => {
      const pipe = new Pipe();
      await burst(pipe.writer, noise(8000));
      return pipe;
    };
    let { reader, writer } = await inBurst();
    await assertRejects(() => writer.write("text"), TypeError);
    assertStrictEquals(
      await rejection(writer.write(noise(1), { signal: AbortSignal.abort(boom) })),
      boom,
    );
    assertEquals(reader.tryRead().buffer, noise(8000));
    writer.cancelPendingFlush();
    assert((await writer.write(noise(1))).isCanceled);
    ({ reader, writer } = await inBurst());
    reader.cancel();
    assert((await writer.write(noise(1))).isCompleted);
    ({ reader, writer } = await inBurst());
    writer.close();
    await assertRejects(() => writer.write(noise(1)), TypeError, "closed");
  }));

Deno.test("questions and answers are not slowed to one a turn", () =>
  withClock(0, async () => {
    const { reader, writer } = new Pipe();
    let turns = 0, isOver = false;
    const counting = (async () => {
      for (; !isOver; turns++) await turn();
    })();
    for (let i = 0; i < 5000; i++) {
      const read = reader.read();
      await writer.write(noise(4));
      reader.advance((await read).buffer.length);
    }
    isOver = true;
    await counting;
    assert(turns < 10, `${turns} turns`);
  }));
