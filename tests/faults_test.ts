/**
 * The fault matrix of the pipe and of JSON: each subject meets each fault at each step. Every runner
 * fails a test on an unhandled rejection, so that needs no assertion. Frames and assets have theirs
 * in assets/faults_test.ts.
 */
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import * as sluice from "../mod.ts";
import { concat, decode, encode, noise, split } from "./support/bytes.ts";
import {
  gate,
  isSettled,
  probeSignal,
  probeSink,
  probeSource,
  rejection,
  turn,
} from "./support/probes.ts";

const { asBase64, asRaw, asText, JsonReader, JsonWriter, Pipe, PipeReader, writeJson } = sluice;
const boom = new Error("boom");

const OBJECT = split(encode('{"a":[1,{"b":"aGk="},"text"],"c":2}'), 5);
const STRING = split(encode('"aGVsbG8gd29ybGQ="'), 4);

function fromStream(stream: ReadableStream, reader?) {
  const own = stream.getReader();
  return { next: () => own.read(), stop: () => (reader ?? own).cancel(boom) };
}
function fromIterator(items) {
  return { next: () => items.next(), stop: () => items.return(), endsQuietly: true };
}
function fromReader(source, signal, call) {
  const reader = new JsonReader(source, { signal });
  return { next: async () => ({ done: await call(reader) }), stop: () => reader.cancel(boom) };
}
const valueStream = (method) => (source, signal) => {
  const reader = new JsonReader(source, { signal });
  return fromStream(reader[method](), reader);
};
const converters = { "$..b": (reader) => new Response(reader.readBytes()).text() };

/** Each way to read: its input, and how to take a step of it and to stop it. */
const READERS = {
  "Pipe.readable": [
    OBJECT,
    (source, signal) => fromStream(source.pipeThrough(new Pipe(), { signal })),
  ],
  PipeReader: [OBJECT, (source, signal) => {
    const reader = PipeReader.from(source);
    const next = async () => {
      const { buffer, isCompleted } = await reader.read({ signal }).catch((error) => {
        reader.cancel(error);
        throw error;
      });
      reader.advance(buffer.length);
      return { done: isCompleted };
    };
    return { next, stop: () => reader.cancel(boom) };
  }],
  parseValue: [OBJECT, (source, signal) => ({
    next: () => sluice.parseValue(source, { signal, converters }).then(() => ({ done: true })),
  })],
  parseItems: [
    OBJECT,
    (source, signal) => fromIterator(sluice.parseItems(source, "$.a[*]", { signal, converters })),
  ],
  parseEntries: [
    OBJECT,
    (source, signal) => fromIterator(sluice.parseEntries(source, ["$..*"], { signal })),
  ],
  parsePartial: [OBJECT, (source, signal) => fromIterator(sluice.parsePartial(source, { signal }))],
  "JsonReader.next": [
    OBJECT,
    (source, signal) => fromReader(source, signal, async (reader) => !await reader.next()),
  ],
  "JsonReader.peek and skip": [
    OBJECT,
    (source, signal) =>
      fromReader(source, signal, async (reader) => !await reader.peek() || reader.skip()),
  ],
  "JsonReader.readValue": [
    OBJECT,
    (source, signal) =>
      fromReader(source, signal, async (reader) => (await reader.readValue(), true)),
  ],
  "JsonReader.readRaw": [OBJECT, valueStream("readRaw")],
  "JsonReader.readText": [STRING, valueStream("readText")],
  "JsonReader.readBytes": [STRING, valueStream("readBytes")],
  stringifyStream: [
    OBJECT,
    (source, signal) => fromStream(sluice.stringifyStream([asRaw(source)], { signal })),
  ],
  jsonResponse: [
    OBJECT,
    (source, signal) => fromStream(sluice.jsonResponse([asText(source)], { signal }).body!),
  ],
};

async function drain(subject) {
  while (!(await subject.next()).done);
}

for (const [name, [chunks, open]] of Object.entries(READERS)) {
  Deno.test(`${name} ends cleanly under every fault at every step`, async () => {
    for (const fault of ["throw", "abort", "stop", "stop unstarted"]) {
      for (let step = 0; step < chunks.length; step++) {
        const source = probeSource(chunks.slice(0, step), fault === "throw" ? boom : "hang");
        const { signal, abort, listeners } = probeSignal();
        const subject = open(source.stream, signal);
        const label = `${fault} at ${step}`;
        if (fault.startsWith("stop") && !subject.stop) continue;
        const running = fault === "stop unstarted"
          ? undefined
          : drain(subject).then(() => "done", (error) => error);
        await turn();
        if (fault === "abort") abort(boom);
        else if (fault !== "throw") assert(await isSettled(Promise.resolve(subject.stop())), label);
        const result = await running;
        if (fault === "throw" || fault === "abort") assertStrictEquals(result, boom, label);
        else if (running) {
          assert(result === "done" || (result === boom && !subject.endsQuietly), label);
        }
        await turn();
        assertEquals(source.cancels.length, fault === "throw" ? 0 : 1, label);
        // A pipeThrough keeps its listener until the source's stuck clean-up ends.
        if (fault !== "abort" && name !== "Pipe.readable") assertEquals(listeners.size, 0, label);
      }
    }
  });
}

Deno.test("leaving a loop after any item cancels the source once, and a stuck converter is no obstacle", async () => {
  for (let count = 1; count <= 3; count++) {
    const source = probeSource(OBJECT);
    let seen = 0;
    for await (const _ of sluice.parseItems(source.stream, "$.a[*]")) if (++seen === count) break;
    assertEquals(source.cancels.length, 1);
  }
  const items = sluice.parseItems("[1]", "$", { converters: { $: () => gate().promise } });
  const next = items.next();
  await items.return!();
  assertEquals((await next).done, true);
});

/** A document with a source of each kind. The one that reaches `step` then fails or hangs. */
function documentWith(step: number, then: Error | "hang") {
  const sources = [];
  const source = (...chunks) => {
    const isHere = step >= 0 && step <= chunks.length;
    sources.push(probeSource(isHere ? chunks.slice(0, step) : chunks, isHere ? then : "close"));
    step -= chunks.length + 1;
    return sources.at(-1).stream;
  };
  const value = {
    file: asBase64(source(noise(100_000), noise(1))),
    rows: source({ id: 1 }, { id: 2 }),
    deep: [{ text: asText(source("a", "b")) }],
    later: Promise.resolve({ raw: asRaw(source("[", "]")) }),
    converted: { [writeJson]: (json) => json.write(Array(30_000).fill("padding")) },
    last: source(1),
  };
  return { value, sources };
}
const STEPS = 14;

function assertReleased(sources, label: string) {
  for (const { isOver, cancels } of sources) assertEquals(cancels.length, isOver ? 0 : 1, label);
}

Deno.test("a document with several sources ends cleanly under every fault at every step", async () => {
  for (const fault of ["throw", "signal", "abort", "cancel"]) {
    for (let step = 0; step < STEPS; step++) {
      const { value, sources } = documentWith(step, fault === "throw" ? boom : "hang");
      const { signal, abort, listeners } = probeSignal();
      const pipe = new Pipe({ pauseThreshold: Infinity });
      const json = new JsonWriter(pipe.writer, { signal });
      const failure = rejection(json.write(value));
      await turn();
      const sent = fault !== "throw" ? pipe.reader.tryRead()?.buffer.slice() : undefined;
      if (fault === "signal") abort(boom);
      if (fault === "abort") json.abort(boom);
      if (fault === "cancel") pipe.reader.cancel(boom);
      const label = `${fault} at ${step}`;
      assertStrictEquals(await failure, boom, label);
      assertStrictEquals(await rejection(json.close()), boom, label);
      assertStrictEquals(await rejection(pipe.reader.read()), boom, label);
      assertThrows(() => JSON.parse(decode(sent ?? concat([]))), SyntaxError);
      await turn();
      assertReleased(sources, label);
      assertEquals(listeners.size, 0, label);
    }
  }
});

Deno.test("a sink that throws at any write fails the document and releases its sources", async () => {
  for (let step = 0; step < 4; step++) {
    const { value, sources } = documentWith(-1, "hang");
    const sink = probeSink((index) => index === step && Promise.reject(boom));
    const json = new JsonWriter(sink.stream);
    assertStrictEquals(await rejection(json.write(value).then(() => json.close())), boom);
    await turn();
    assertReleased(sources, `write ${step}`);
    assert(!sink.isClosed);
  }
});

Deno.test("a segment stream's sink may throw at any write", async () => {
  for (const method of ["stringStream", "bytesStream"]) {
    for (let step = 0; step < 3; step++) {
      const source = probeSource(Array(9).fill(encode("x".repeat(70_000))), "hang");
      const sink = probeSink((index) => index === step && Promise.reject(boom));
      source.stream.pipeTo(new JsonWriter(sink.stream)[method]()).catch(() => {});
      // On a busy machine the writer yields to the event loop between these writes.
      for (let i = 0; i < 100 && source.cancels.length === 0; i++) await turn();
      assertEquals(source.cancels, [boom]);
    }
  }
});

Deno.test("a value that is refused, or a row that comes after the failure, is released too", async () => {
  const unsent = probeSource([]);
  const cyclic = { unsent: asText(unsent.stream), self: [] };
  cyclic.self.push(cyclic);
  await rejection(sluice.jsonRequest({ first: cyclic.self, ...cyclic }, { maxDepth: 1 }));
  const late = probeSource([]);
  const pause = gate();
  const rows = async function* () {
    await pause.promise;
    yield { late: late.stream };
  };
  const reader = sluice.stringifyStream(rows()).getReader();
  await reader.read();
  await reader.cancel(boom);
  pause.open();
  await turn();
  assertEquals([unsent.cancels.length, late.cancels], [1, [boom]]);
});
