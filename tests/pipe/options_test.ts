import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Pipe, PipeReader, PipeWriter } from "../../mod.ts";

Deno.test("a mistyped option is refused before a source or sink is touched", () => {
  const source = new ReadableStream(), sink = new WritableStream();
  assertThrows(() => new Pipe({ maxbuffersize: 5 }), TypeError, '"maxBufferSize"');
  assertThrows(() => PipeReader.from(source, { preventcancel: true }), TypeError, "preventCancel");
  assertThrows(() => PipeReader.from(source, { preventCancel: "false" }), TypeError, "true or");
  assertThrows(() => PipeWriter.to(sink, { pauseTreshold: 1 }), TypeError, "pauseThreshold");
  assertThrows(() => PipeWriter.to(sink, { preventClose: "no" }), TypeError, "true or");
  assert(!source.locked && !sink.locked);
});

Deno.test("a call with a bad option is refused and changes nothing", async () => {
  const { reader, writer } = new Pipe({ unrelated: 1 });
  const signal = new AbortController();
  // So many small writes open a batch, which has a path of its own.
  for (let i = 0; i < 300; i++) await writer.write(Uint8Array.of(1));
  await assertRejects(
    () => writer.write(Uint8Array.of(2), { singal: signal }),
    TypeError,
    "signal",
  );
  await assertRejects(() => writer.flush({ signal }), TypeError, "AbortSignal");
  await assertRejects(() => reader.read({ Min: 2 }), TypeError, '"min"');
  await assertRejects(() => reader.read({ signal }), TypeError, "AbortSignal");
  assertEquals((await reader.read()).buffer, new Uint8Array(300).fill(1));
});

Deno.test("a pipe's ends are instances of the exported classes", () => {
  const { reader, writer } = new Pipe();
  assert(reader instanceof PipeReader && writer instanceof PipeWriter);
  assert(reader.constructor === PipeReader && writer.constructor === PipeWriter);
  assertEquals([PipeReader.name, PipeWriter.name], ["PipeReader", "PipeWriter"]);
});
