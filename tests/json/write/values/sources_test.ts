import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { createReadStream, existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  asBase64,
  asDataUrl,
  asHex,
  asLines,
  asRaw,
  asText,
  jsonLength,
  jsonRequest,
  jsonResponse,
  JsonWriter,
  Pipe,
  PipeReader,
  stringifyStream,
  writeJson,
} from "../../../../mod.ts";
import { decode, encode, noise, split, toArray, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";
import { gate, probeSource, rejection, runtime, turn } from "../../../support/probes.ts";

const boom = new Error("boom");
const stringify = (value, options?) => toText(stringifyStream(value, options));
const data = noise(200_001);
const spelled = (encoding) => Buffer.from(data).toString(encoding);
const streamed = () => probeSource(split(data, 70_000, 1)).stream;

Deno.test("each as… function writes its source in its form", async () => {
  const value = [
    asBase64(streamed()),
    asBase64(PipeReader.from(data), { encoding: "base64url", size: data.length }),
    asHex(new Response(data)),
    asBase64("é"),
    asDataUrl(new Response("hi", { headers: { "content-type": 'text/plain; charset="utf-8"' } })),
    asDataUrl(encode("hi")),
    asText(probeSource(split("a😀\ud800", 2)).stream),
    asText(new Blob(["\n😀"])),
    asRaw(probeSource(split(encode('{"a": [1]}'), 3)).stream),
  ];
  assertEquals(JSON.parse(await stringify(value)), [
    ...["base64", "base64url", "hex"].map(spelled),
    "w6k=",
    'data:text/plain;charset="utf-8";base64,aGk=',
    "data:application/octet-stream;base64,aGk=",
    "a😀\ud800",
    "\n😀",
    { a: [1] },
  ]);
  assertEquals(
    written((json) => json.value([asHex("a"), asText(["b"]), asRaw("1")])),
    '["61","b",1]',
  );
});

Deno.test("asLines writes JSON Lines, at the root only", async () => {
  assertEquals(await stringify(asLines(probeSource([{ a: 1 }, "b"]).stream)), '{"a":1}\n"b"\n');
  assertEquals(await stringify(asLines([undefined, encode("hi")])), 'null\n"aGk="\n');
  assertEquals(await stringify(asLines([])), "");
  assertEquals(jsonResponse(asLines([])).headers.get("content-type"), "application/x-ndjson");
  await assertRejects(() => stringify([asLines([])]), TypeError, "root value");
});

Deno.test("a source that would be written wrongly is refused", async () => {
  await assertRejects(() => stringify({ a: streamed() }), TypeError, "asBase64() or asText()");
  await assertRejects(() => stringify(asBase64(streamed(), { size: 3 })), RangeError, "has more");
  await assertRejects(() => stringify(asHex("ab", { size: 3 })), RangeError, "but has 2");
  await assertRejects(() => stringify(asText(new Response("", { status: 500 }))), TypeError, "500");
  await assertRejects(() => stringify(asRaw("{")), SyntaxError, "truncated");
  assertThrows(() => asBase64(undefined), TypeError, "A source must be");
  assertThrows(() => asDataUrl("", { type: "a,b" }), TypeError, "media type");
  assertThrows(() => JSON.stringify(asText("")), TypeError, "stringifyStream");
  for (const once of [asBase64(streamed()), [1].values()]) {
    await stringify(once);
    await assertRejects(() => stringify(once), TypeError, "read or cancelled already");
  }
});

Deno.test("each source is opened only when its turn comes, and slow text arrives as it is made", async () => {
  const pause = gate();
  const later = probeSource([1]);
  const words = async function* () {
    yield "Hel";
    await pause.promise;
    yield "lo";
  };
  const first = probeSource([0]);
  const stream = stringifyStream([first.stream, asText(words()), later.stream]);
  await turn();
  assert(!first.stream.locked && first.pulls === 0);
  const reader = stream.getReader();
  let text = "";
  while (!text.endsWith("Hel")) text += decode((await reader.read()).value!);
  assert(!later.stream.locked && later.pulls === 0);
  pause.open();
  reader.releaseLock();
  assertEquals(text + await toText(stream), '[[0],"Hello",[1]]');
});

Deno.test("what a converter writes before each of its own waits arrives meanwhile", async () => {
  const pauses = [gate(), gate(), gate()];
  const reader = stringifyStream({
    async [writeJson](json) {
      await undefined;
      json.beginArray().number(1);
      await pauses[0].promise;
      json.number(2);
      await pauses[1].promise;
      await json.write(Promise.resolve(3));
      await pauses[2].promise;
      json.endArray();
    },
  }).getReader();
  for (const [index, expected] of ["[1", ",2", ",3", "]"].entries()) {
    assertEquals(decode((await reader.read()).value!), expected);
    pauses[index]?.open();
  }
});

Deno.test("rows that come at once share chunks", async () => {
  const rows = async function* () {
    for (let id = 0; id < 5000; id++) yield { id };
  };
  assert((await toArray(stringifyStream(rows()))).length <= 2);
});

Deno.test("what fails before its turn fails the document, and not the process", async () => {
  const early = () => Promise.reject(boom);
  const values = [
    () => ({ big: Array(50_000).fill(0), late: { deep: early() } }),
    () => [...Array.from({ length: 5000 }, () => Promise.resolve(0)), early()],
    () => Promise.resolve([turn(), early()]),
    () => asLines([turn(), early()]),
    async function* () {
      yield [turn().then(turn), early()];
    },
  ];
  for (const make of values) {
    const stream = stringifyStream(make());
    await turn();
    assertStrictEquals(await rejection(toText(stream)), boom);
  }
  const missing = asBase64(createReadStream(fileURLToPath(new URL("missing", import.meta.url))));
  assertEquals((await rejection(stringify([turn().then(turn), missing]))).code, "ENOENT");
});

Deno.test("preventCancel leaves a source open when the document is cancelled", async () => {
  const open = probeSource([data], "hang"), waiting = probeSource([]);
  const value = [open, waiting].map(({ stream }) => asBase64(stream, { preventCancel: true }));
  const reader = stringifyStream(value).getReader();
  await reader.read();
  await reader.cancel();
  assertEquals([open.cancels, waiting.cancels, open.stream.locked], [[], [], false]);
});

Deno.test("jsonLength is exact where sizes are known, and consumes no source", async () => {
  const value = {
    binary: [data, new Blob([data]), asHex(new Blob([data])), asDataUrl(new Blob([]))],
    sized: asBase64(streamed(), { size: data.length, encoding: "base64url" }),
    response: asBase64(new Response(data, { headers: { "content-length": `${data.length}` } })),
    text: [asText("é\n"), asBase64("é"), asRaw(encode("[1]")), Promise.resolve("é")],
  };
  assertEquals(await jsonLength(value), encode(await stringify(value)).length);
  assertEquals(await jsonLength(asLines([1, 22])), 5);
});

Deno.test("jsonLength is undefined where it can't be sure", async () => {
  const probe = probeSource([data]);
  const gzipped = { headers: { "content-length": "9", "content-encoding": "gzip" } };
  const unsure = [
    [1].values(),
    asBase64(probe.stream),
    asText(new Blob(["a"])),
    asBase64(new Response(data, gzipped)),
    { [writeJson]: (json) => json.null() },
    { then: (resolve) => resolve(1) },
    [asBase64(probe.stream, { size: 1 }), gate().promise],
  ];
  for (const value of unsure) assertEquals(await jsonLength({ value }), undefined);
  assertEquals([probe.pulls, probe.cancels], [0, []]);
});

Deno.test({
  name: "a file's size is used, unless it reports none",
  ignore: runtime === "node" || !existsSync("/proc/version"),
  async fn() {
    const open = async (path) => runtime === "bun" ? Bun.file(path) : await Deno.open(path);
    const regular = asHex(await open(fileURLToPath(import.meta.url)));
    assertEquals(await jsonLength(regular), (await stringify(regular)).length);
    const virtual = asHex(await open("/proc/version"));
    assertEquals(await jsonLength(virtual), undefined);
    assert((await stringify(virtual)).length > 2);
  },
});

Deno.test("a body of another length than stated fails before it could look whole", async () => {
  for (const after of ["", "longer", "x".repeat(200_000)]) {
    const value = { text: "four" };
    const { body } = await jsonRequest(value);
    value.text = after;
    let received = 0;
    await assertRejects(
      async () => {
        for await (const chunk of body) received += chunk.length;
      },
      RangeError,
      "stated to be 15 bytes",
    );
    assertEquals(received, 0);
  }
  const { body } = await jsonRequest(asLines(["x".repeat(65_533)]));
  assertEquals((await toText(body)).length, 65_536);
});

Deno.test("jsonLength does not wait for a promise that may depend on an earlier source", async () => {
  const headers = { "content-length": "3" };
  const sources = [
    asBase64(new Response("abc", { headers })),
    asBase64({ [Symbol.asyncIterator]: () => PipeReader.from("abc") }, { size: 3 }),
  ];
  for (const data of sources) {
    assertEquals(await jsonLength({ data, checksum: gate().promise }), undefined);
  }
});

Deno.test("an iterator that is written by hand is an array", async () => {
  const count = (next = 0) => ({
    next: () => ({ done: next > 2, value: next++ }),
    [Symbol.iterator]() {
      return this;
    },
  });
  assertEquals(await toText(stringifyStream([1, { a: count() }])), '[1,{"a":[0,1,2]}]');
});

Deno.test("value() refuses a source that would be read asynchronously, though it is iterable too", () => {
  const both = { *[Symbol.iterator]() {}, async *[Symbol.asyncIterator]() {} };
  for (const value of [both, asText(both)]) {
    assertThrows(() => written((json) => json.value(value)), TypeError, "use write()");
  }
});

Deno.test("asLines is refused inside asLines", async () => {
  const lines = stringifyStream(asLines([asLines([1, 2]), 3]));
  await assertRejects(() => toText(lines), TypeError, "must be the root");
});

Deno.test("a generator that aborts the signal itself is still finalised", async () => {
  const controller = new AbortController();
  const finalised = gate();
  function* rows() {
    try {
      yield controller.abort("enough");
      yield 2;
    } finally {
      finalised.open();
    }
  }
  const stream = stringifyStream(rows(), { signal: controller.signal });
  assertEquals(await rejection(toText(stream)), "enough");
  await finalised.promise;
});

Deno.test("with preventCancel, all that was not written stays in a supplied reader", async () => {
  for (const [wrap, growth] of [[asText, 1], [asHex, 2]]) {
    const reader = PipeReader.from("a".repeat(300_000));
    const json = new JsonWriter(new Pipe().writer);
    const failure = rejection(json.write(wrap(reader, { preventCancel: true })));
    await turn();
    const taken = (json.bytesWritten - 1) / growth;
    json.abort();
    await failure;
    assertEquals(taken + (await reader.read({ min: 300_000 })).buffer.length, 300_000);
  }
});

Deno.test("a converter's slow output still arrives after it has closed a string stream", async () => {
  const end = gate();
  const reader = stringifyStream({
    async [writeJson](json) {
      await turn();
      await json.beginArray().stringStream().close();
      json.number(1);
      await end.promise;
      json.endArray();
    },
  }).getReader();
  assertEquals(decode((await reader.read()).value), '["",1');
  await reader.cancel();
});
