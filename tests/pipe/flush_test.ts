import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { PipeWriter } from "../../mod.ts";
import { noise } from "../support/bytes.ts";
import { gate, isSettled, probeSignal, probeSink, rejection } from "../support/probes.ts";

const boom = new Error("boom");

function slowWriter() {
  const gates = [gate(), gate()];
  const writer = PipeWriter.to(probeSink((index) => gates[index].promise).stream);
  writer.write(noise(1));
  return { writer, gates };
}

Deno.test("a flush waits for the sink to take what came before it, and no more", async () => {
  const { writer, gates } = slowWriter();
  const flush = writer.flush();
  assert(!await isSettled(flush));
  writer.write(noise(1));
  gates[0].open();
  assert(await isSettled(flush));
  assertEquals(await flush, { isCanceled: false, isCompleted: false });
});

Deno.test("a flush that waits for the sink ends as any wait does", async () => {
  for (const isWaiting of [false, true]) {
    const start = async (options?) => {
      const { writer, gates } = slowWriter();
      const flush = writer.flush(options);
      if (isWaiting) await isSettled(flush);
      return { writer, gates, flush };
    };
    const canceled = await start();
    canceled.writer.cancelPendingFlush();
    assert((await canceled.flush).isCanceled);
    assert(!(await canceled.writer.write(noise(1))).isCanceled);

    const probe = probeSignal();
    const signalled = await start({ signal: probe.signal });
    probe.abort(boom);
    assertStrictEquals(await rejection(signalled.flush), boom);
    assertEquals(probe.listeners.size, 0);

    const aborted = await start();
    aborted.writer.abort(boom);
    assertStrictEquals(await rejection(aborted.flush), boom);

    const failed = await start();
    failed.gates[0].fail(boom);
    assertStrictEquals(await rejection(failed.flush), boom);
  }
});
