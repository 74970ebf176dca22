import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { spawnSync } from "node:child_process";
import { openAsBlob } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { PassThrough, Readable } from "node:stream";
import { type ByteSource, Pipe, PipeReader } from "../../mod.ts";
import { decode, encode, noise, split } from "../support/bytes.ts";
import { probeSource, rejection, runtime, turn } from "../support/probes.ts";

const text = "pipe 😀 שלום ".repeat(40_000);
const data = encode(text);
const boom = new Error("boom");

async function readAll(source: ByteSource) {
  const { buffer, isCompleted } = await PipeReader.from(source).read({ min: 10_000_000 });
  assert(isCompleted);
  return buffer;
}

function filledPipe() {
  const pipe = new Pipe();
  pipe.writer.write(data).then(() => pipe.writer.close());
  return pipe;
}

const SOURCES = {
  "a string": () => text,
  "an ArrayBuffer": () => data.buffer,
  "a DataView": () => new DataView(encode("x" + text).buffer, 1),
  "a Blob": () => new Blob([data]),
  "a Request": () => new Request("http://localhost/", { method: "POST", body: data }),
  "a Response": () => new Response(data),
  "a Pipe": filledPipe,
  "a PipeReader": () => filledPipe().reader,
  "an object with a readable": () => ({ readable: probeSource([data]).stream }),
  "a stream of strings cut inside pairs": () => probeSource(split(text, 6, 0, 9001)).stream,
  "a Node stream": () => Readable.from(split(data, 9000)),
  "a generator that reuses its chunk": async function* () {
    const reused = new Uint8Array(999);
    for (const piece of split(data, 999)) {
      reused.set(piece);
      yield reused.subarray(0, piece.length);
    }
  },
};
for (const [name, make] of Object.entries(SOURCES)) {
  Deno.test(`a reader takes ${name}`, async () => assertEquals(await readAll(make()), data));
}

Deno.test("a reader takes this runtime's files", async () => {
  const folder = await mkdtemp(join(tmpdir(), "sluice-"));
  const path = join(folder, "data");
  await writeFile(path, noise(1_500_000));
  const open = {
    deno: () => Deno.open(path),
    bun: () => Bun.file(path),
    node: () => openAsBlob(path),
  };
  assertEquals(await readAll(await open[runtime]()), noise(1_500_000));
  await rm(folder, { recursive: true });
});

Deno.test("a surrogate that no string completes becomes U+FFFD", async () => {
  assertEquals(decode(await readAll(["a\ud83d", encode("b"), "\ud83d"])), "a\ufffdb\ufffd");
});

Deno.test("a source is pulled only for a read, and cancelled once", async () => {
  const source = probeSource([noise(1)], "hang");
  const reader = PipeReader.from(source.stream);
  await turn();
  assertEquals(source.pulls, 0);
  const read = reader.read({ min: 2 });
  await turn();
  reader.cancel(boom);
  reader.cancel(boom);
  assertStrictEquals(await rejection(read), boom);
  assertEquals(source.cancels, [boom]);
});

Deno.test("cancelling destroys a Node stream that is waiting", async () => {
  const stream = new Readable({ read() {} });
  const reader = PipeReader.from(stream);
  const read = rejection(reader.read());
  await turn();
  reader.cancel();
  await read;
  assert(stream.destroyed);
});

Deno.test("with preventCancel, unread bytes stay in a supplied reader", async () => {
  const inner = PipeReader.from(["head", "tail"]);
  const outer = PipeReader.from(inner, { preventCancel: true });
  await outer.read({ min: 6 });
  outer.advance(3);
  outer.cancel();
  assertEquals(decode(await readAll(inner)), "dtail");
});

Deno.test("with preventCancel, bytes that arrive around the cancel are not lost", async () => {
  for (let ticks = 0; ticks < 8; ticks++) {
    const pipe = new Pipe();
    const outer = PipeReader.from(pipe.reader, { preventCancel: true });
    outer.tryRead();
    pipe.writer.write(encode("abc"));
    for (let i = 0; i < ticks; i++) await undefined;
    outer.cancel();
    await pipe.writer.close();
    assertEquals(decode(await readAll(pipe.reader)), "abc");
  }
});

Deno.test("a source's failure is the read's", async () => {
  assertStrictEquals(await rejection(readAll(probeSource([data], boom).stream)), boom);
  const throwing = function* () {
    yield "a";
    throw boom;
  };
  assertStrictEquals(await rejection(readAll(throwing())), boom);
});

Deno.test("what is not a source of bytes is called so", async () => {
  assertThrows(() => PipeReader.from(new Response("gone", { status: 404 })), TypeError, "404");
  assertEquals(decode(await readAll(new Response("gone", { status: 404 }).body)), "gone");
  assertThrows(() => PipeReader.from(Promise.resolve("")), TypeError, "await it");
  assertThrows(() => PipeReader.from(null), TypeError, "got null");
  const numbers = probeSource([1]);
  await assertRejects(() => readAll(numbers.stream), TypeError, "strings or bytes, got 1");
  assertEquals(numbers.cancels.length, 1);
});

Deno.test("bytes that go back to a pipe do not disturb what its writer has borrowed", async () => {
  const { writer, reader } = new Pipe();
  await writer.write(encode("head|rest"));
  const inner = PipeReader.from(reader, { preventCancel: true });
  await inner.read();
  inner.advance(5, 9);
  assertEquals(inner.tryRead(), undefined);
  const view = writer.getBuffer(4);
  view.set(encode("MO"));
  inner.cancel();
  writer.advance(2);
  view.set(encode("RE"), 2);
  writer.advance(2);
  await writer.close();
  assertEquals(decode(await readAll(reader)), "restMORE");
});

Deno.test("with preventCancel, a supplied reader can be read straight after the cancel", async () => {
  const { writer, reader } = new Pipe();
  const inner = PipeReader.from(reader, { preventCancel: true });
  const failure = rejection(inner.read());
  writer.write(encode("abc"));
  inner.cancel();
  assertEquals(decode(reader.tryRead().buffer), "abc");
  await failure;
});

Deno.test("with preventCancel, a read that waited takes nothing more from a Node stream", async () => {
  const stream = new PassThrough();
  const reader = PipeReader.from(stream, { preventCancel: true });
  const failure = rejection(reader.read());
  await turn();
  reader.cancel();
  stream.write("first, ");
  await Promise.all([failure, turn()]);
  stream.end("second");
  assertEquals(decode(await readAll(stream)), "first, second");
});

Deno.test("a Node stream that is destroyed, early or midway, is no clean end", async () => {
  for (const reason of [boom, undefined]) {
    const early = new PassThrough().on("error", () => {}).destroy(reason);
    const midway = new PassThrough();
    midway.write("some");
    const failures = [early, midway].map((stream) => rejection(readAll(stream)));
    await turn();
    midway.destroy(reason);
    for (const failure of await Promise.all(failures)) {
      assertEquals(failure.message, reason?.message ?? "The stream was destroyed before its end");
    }
  }
});

Deno.test({
  name: "a piped Bun.stdin is read to its end",
  ignore: runtime !== "bun",
  fn() {
    const module = JSON.stringify(new URL("../../mod.ts", import.meta.url));
    const program = `console.log(await (await import(${module})).parseValue(Bun.stdin))`;
    const options = { input: '"piped"', encoding: "utf8", timeout: 60_000 } as const;
    assertEquals(spawnSync(process.execPath, ["-e", program], options).stdout, "piped\n");
  },
});
