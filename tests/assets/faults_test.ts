/**
 * Every fault at every step of every stream and reader. A promise that never settles shows as a
 * failure of `settled`, and each runner fails a test for an unhandled rejection.
 */
import { assert, assertEquals } from "@std/assert";
import {
  AssetClient,
  AssetCodec,
  AssetServer,
  FrameReader,
  FrameWriter,
  textKind,
} from "../../mod.ts";
import { noise, split } from "../support/bytes.ts";
import { gate, probeSignal, probeSink, probeSource, turn } from "../support/probes.ts";
import { answer, asset, cancel, drain, join, outline, recall, request, sum } from "./oracle.ts";

const codec = new AssetCodec({ text: textKind });
const VALUES = ["a", "", "ccc"];
const ASSETS = VALUES.map((value) => ({ kind: "text", value }));
const SUMS = VALUES.map((value) => sum("text", value));
const CHUNKS = split(answer(...VALUES.map((value) => asset("text", value))), 11);
const boom = new Error("boom");
const steps = (count: number) => Array.from({ length: count + 1 }, (_, step) => step);
const never = () => gate().promise;

/** Lets all that is ready run, timers that are already due included. */
const quiet = () => new Promise((resolve) => setTimeout(resolve, 0)).then(turn);

/** How `promise` has settled once all that is ready has run: `{ value }` or `{ reason }`. */
async function settled(promise) {
  let outcome;
  promise.then((value) => outcome = { value }, (reason) => outcome = { reason });
  for (let i = 0; i < 4 && !outcome; i++) await (i === 0 ? turn() : quiet());
  assert(outcome, "A promise did not settle");
  return outcome;
}

const overHttp = (body, signal) =>
  new AssetClient(codec, "/", { fetch: () => new Response(body) }).get(SUMS, { signal });

/** Each reads the same bytes. `close` is what its owner does at the end. */
const READERS = {
  "FrameReader": (source, signal) => new FrameReader(source, { signal })[Symbol.asyncIterator](),
  "decode": (source, signal) => codec.decode(source, { signal }),
  "get over HTTP": overHttp,
  "get over a connection": (readable, signal) => {
    const client = new AssetClient(codec, { readable, writable: probeSink().stream });
    return Object.assign(client.get(SUMS, { signal }), { close: () => client.close() });
  },
};

/** Ways to stop an iterator, and whether a waiting `next` then rejects. */
const STOPS = {
  "return": [(items) => items.return(), false],
  "disposal": [(items) => items[Symbol.asyncDispose](), false],
  "a signal": [(_items, signal) => signal.abort(boom), true],
};

for (const [name, open] of Object.entries(READERS)) {
  Deno.test(`${name}: the source fails at each step`, async () => {
    for (const step of steps(CHUNKS.length - 1)) {
      const signal = probeSignal();
      const items = open(probeSource(CHUNKS.slice(0, step), boom).stream, signal.signal);
      const { error } = (await settled(drain(items))).value;
      if (name.startsWith("get")) assertEquals([error.code, error.cause], ["truncated", boom]);
      else assertEquals(error, boom);
      assert((await items.next()).done);
      assertEquals(signal.listeners.size, 0);
    }
  });

  for (const [how, [stop, rejects]] of Object.entries(STOPS)) {
    Deno.test(`${name}: ${how} while waiting at each step`, async () => {
      for (const step of steps(CHUNKS.length - 1)) {
        const [source, signal] = [probeSource(CHUNKS.slice(0, step), "hang"), probeSignal()];
        const items = open(source.stream, signal.signal);
        const reading = drain(items);
        await turn();
        const queued = items.next();
        stop(items, signal);
        const outcomes = [(await settled(reading)).value.error, (await settled(queued)).reason];
        assertEquals(outcomes.filter(Boolean), rejects ? [boom] : []);
        if (items.close) await settled(items.close());
        assertEquals([source.cancels.length, signal.listeners.size], [1, 0]);
      }
    });

    Deno.test(`${name}: ${how} before the start and after each item`, async () => {
      for (const step of steps(VALUES.length)) {
        const [source, signal] = [probeSource(CHUNKS, "hang"), probeSignal()];
        const items = open(source.stream, signal.signal);
        for (let i = 0; i < step; i++) assert(!(await items.next()).done);
        stop(items, signal);
        assertEquals((await settled(items.next())).reason, rejects ? boom : undefined);
        assert((await items.next()).done);
        if (items.close) await settled(items.close());
        const wasFetched = name !== "get over HTTP" || step > 0;
        assertEquals([source.cancels.length, signal.listeners.size], [wasFetched ? 1 : 0, 0]);
      }
    });
  }

  Deno.test(`${name}: a signal is let go at the end, and heeded if it has already aborted`, async () => {
    const signal = probeSignal();
    assertEquals((await drain(open(probeSource(CHUNKS).stream, signal.signal))).error, undefined);
    signal.abort(boom);
    assertEquals(await drain(open(probeSource(CHUNKS).stream, signal.signal)), {
      got: [],
      error: boom,
    });
    assertEquals(signal.listeners.size, 0);
  });
}

Deno.test("FrameReader: cancel rejects the read that waits at each step", async () => {
  for (const step of steps(CHUNKS.length)) {
    const [source, signal] = [probeSource(CHUNKS.slice(0, step), "hang"), probeSignal()];
    const reader = new FrameReader(source.stream, signal);
    const reading = (async () => {
      while (await reader.read());
    })();
    await turn();
    reader.cancel(step % 2 ? boom : undefined);
    reader.cancel();
    assertEquals((await settled(reading)).reason.name, step % 2 ? "Error" : "AbortError");
    assertEquals([source.cancels.length, signal.listeners.size, reader.done], [1, 0, false]);
  }
});

Deno.test("FrameWriter: the sink fails, or stalls until an abort, at each step", async () => {
  for (const how of ["fail", "abort", "signal"]) {
    for (const step of steps(4)) {
      const stall = gate();
      const sink = probeSink((index) =>
        index === step && (how === "fail" ? Promise.reject(boom) : stall.promise)
      );
      const signal = probeSignal();
      const writer = new FrameWriter(sink.stream, signal);
      const writing = (async () => {
        for (const size of [1, 70_000, 0, 600_000, 5]) {
          await writer.write(noise(size)), await writer.flush();
        }
        await writer.close();
      })();
      writing.catch(() => {});
      await turn();
      if (how === "abort") writer.abort(boom);
      if (how === "signal") signal.abort(boom);
      for (
        const call of [writing, writer.write(noise(1)), writer.flush(), writer.close()].map(settled)
      ) {
        assertEquals(await call, { reason: boom });
      }
      stall.open();
      await turn();
      assertEquals([sink.isClosed, sink.aborts, signal.listeners.size], [
        false,
        how === "fail" ? [] : [boom],
        0,
      ]);
    }
  }
});

Deno.test("encode: its assets fail, or the stream is cancelled, at each step", async () => {
  for (const step of steps(ASSETS.length)) {
    const failing = probeSource(ASSETS.slice(0, step), boom);
    assertEquals((await drain(codec.decode(codec.encode(failing.stream)))).error, boom);

    const refused = probeSource([...ASSETS.slice(0, step), { kind: "other" }], "hang");
    assertEquals((await drain(codec.encode(refused.stream))).error.code, "unknown-kind");
    assertEquals(refused.cancels.length, 1);

    const source = probeSource(ASSETS.slice(0, step), "hang");
    const reader = codec.encode(source.stream).getReader();
    const reading = step === 0 ? Promise.resolve() : (async () => {
      while (!(await reader.read()).done);
    })();
    await turn();
    await settled(reader.cancel(boom));
    assertEquals([await settled(reading), source.cancels], [{ value: undefined }, [boom]]);
  }
});

/** A server whose search offers `count` large assets and then hangs, and what that search has seen. */
function hangingServer(count: number) {
  const values = ["x", "y", "z"].map((letter) => letter.repeat(100_000));
  const search = { signal: undefined, calls: [], errors: [] };
  const server = new AssetServer(codec, (_wanted, found, { signal }) => {
    search.signal = signal;
    // The first call is watched; the others are left to show as unhandled rejections.
    const [first] = values.slice(0, count).map((value) => found({ kind: "text", value }));
    if (first) search.calls.push(first);
    return never();
  }, { onError: (error) => search.errors.push(error) });
  return { server, search, bytes: request(...values.map((value) => sum("text", value))) };
}

async function assertStopped(search) {
  assertEquals([search.signal?.aborted ?? true, search.errors], [true, []]);
  await settled(Promise.allSettled(search.calls));
}

Deno.test("fetch: the request fails, or the response is cancelled, at each step", async () => {
  const post = (server, body) =>
    server.fetch(new Request("http://localhost/", { method: "POST", body, duplex: "half" }));
  for (const step of steps(3)) {
    const { server, search, bytes } = hangingServer(step);
    const broken = probeSource(split(bytes, 40).slice(0, step), boom);
    assertEquals((await post(server, broken.stream)).status, 400);

    const reader = (await post(server, bytes)).body.getReader();
    if (step > 0) await reader.read();
    await turn();
    assertEquals(search.signal?.aborted, step > 0 ? false : undefined);
    await settled(reader.cancel());
    await assertStopped(search);
  }
});

Deno.test("serve: the source fails, or a signal aborts, at each step", async () => {
  for (const how of ["fail", "signal"]) {
    for (const step of steps(4)) {
      const { server, search, bytes } = hangingServer(3);
      const source = probeSource(split(bytes, 32).slice(0, step), how === "fail" ? boom : "hang");
      const [sink, signal] = [probeSink(never), probeSignal()];
      const served = server.serve({ readable: source.stream, writable: sink.stream }, signal);
      await turn();
      if (how === "signal") signal.abort(boom);
      assertEquals(await settled(served), { reason: boom });
      await assertStopped(search);
      assertEquals([source.cancels.length, signal.listeners.size], [how === "fail" ? 0 : 1, 0]);
    }
  }
});

Deno.test("serve: the sink fails at each step", async () => {
  for (const then of ["hang", "close"]) {
    for (const step of steps(2)) {
      const { server, search, bytes } = hangingServer(3);
      const [source, signal] = [probeSource([bytes], then), probeSignal()];
      const sink = probeSink((index) => index === step && Promise.reject(boom));
      const served = server.serve({ readable: source.stream, writable: sink.stream }, signal);
      assertEquals(await settled(served), { reason: boom });
      await assertStopped(search);
      assertEquals([source.cancels.length, signal.listeners.size], [source.isOver ? 0 : 1, 0]);
    }
  }
});

Deno.test("serve: a failure after a cancel or a recall counts if an answer is still wanted", async () => {
  const get = request(...SUMS);
  const [failed, ended] = [{ reason: boom }, { value: undefined }];
  const cases = [
    [[recall(0)], failed],
    [[get, recall(0)], failed],
    [[get, recall(2)], failed],
    [[get, get, recall(2)], failed],
    [[get, get, cancel], failed],
    [[get, cancel, get], failed],
    [[get, cancel], ended],
    [[get, recall(1)], ended],
    [[get, cancel, recall(0)], ended],
    [[get, get, cancel, recall(2)], ended],
  ];
  for (const [messages, expected] of cases) {
    for (const side of ["source", "sink"]) {
      const [bytes, broken] = [join(...messages), gate()];
      const readable = new ReadableStream({
        start: (controller) => controller.enqueue(bytes),
        pull: side === "source" ? () => broken.promise : never,
      });
      const sink = probeSink(side === "sink" ? () => broken.promise : never);
      const served = new AssetServer(codec, never).serve({ readable, writable: sink.stream });
      await turn();
      broken.fail(boom);
      assertEquals(await settled(served), expected, `the ${side} after ${outline(bytes)}`);
    }
  }
});

Deno.test("serve: an answer whose last bytes are lost is a failure", async () => {
  const sink = probeSink(async () => {
    await turn();
    if (outline(sink.bytes()).endsWith("E")) throw boom;
  });
  const served = new AssetServer(codec, turn).serve({
    readable: request(...SUMS),
    writable: sink.stream,
  });
  assertEquals(await settled(served), { reason: boom });
});

Deno.test("get: the sink fails, or is stuck when the client closes", async () => {
  for (const onWrite of [() => Promise.reject(boom), never]) {
    const [source, signal] = [probeSource([], "hang"), probeSignal()];
    const client = new AssetClient(codec, {
      readable: source.stream,
      writable: probeSink(onWrite).stream,
    });
    const gets = [0, 1].map(() => drain(client.get(SUMS, signal)));
    await turn();
    assertEquals(await settled(client.close()), { value: undefined });
    for (const get of gets) {
      const { error } = (await settled(get)).value;
      assertEquals([error.code, error.cause], ["closed", onWrite === never ? undefined : boom]);
    }
    assertEquals([source.cancels.length, signal.listeners.size], [1, 0]);
  }
});

Deno.test("get: fetch fails, or answers after the get was dropped", async () => {
  const failing = new AssetClient(codec, "/", { fetch: () => Promise.reject(boom) });
  assertEquals((await drain(failing.get(SUMS))).error, boom);

  const [late, body] = [gate(), probeSource(CHUNKS)];
  let signal;
  const client = new AssetClient(codec, "/", {
    fetch: (_url, init) => (signal = init.signal, late.promise),
  });
  const reading = drain(client.get(SUMS));
  await settled(client.close());
  assertEquals([(await settled(reading)).value.error.code, signal.aborted], ["closed", true]);
  late.open(new Response(body.stream));
  await turn();
  assertEquals(body.cancels.length, 1);
});
