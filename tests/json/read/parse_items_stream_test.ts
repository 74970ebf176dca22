import { assertEquals, assertThrows } from "@std/assert";
import { z } from "zod";
import { ParseItemsStream } from "../../../mod.ts";
import { encode, split, toArray } from "../../support/bytes.ts";
import { outcome } from "../../support/json.ts";
import { isSettled, probeSignal, probeSource, rejection, turn } from "../../support/probes.ts";

Deno.test("items come through pipeThrough, from bytes or text, by the same options", async () => {
  const text = '{"rows":[{"id":"é😀","x":1},null,{"id":"b"}]}';
  for (const chunks of [[text], split(text, 1), split(encode(text), 1), ["", text, ""]]) {
    const { signal, listeners } = probeSignal();
    const stream = new ParseItemsStream("$.rows[*]", { pick: ["id"], signal });
    const items = await toArray(probeSource(chunks).stream.pipeThrough(stream));
    assertEquals([items, listeners.size], [[{ id: "é😀" }, null, { id: "b" }], 0]);
  }
  const prose = probeSource(["Here: [1,", "2] and", " more"]).stream;
  const extracted = prose.pipeThrough(new ParseItemsStream("$[*]", { extract: true }));
  assertEquals(await toArray(extracted), [1, 2]);
  assertThrows(() => new ParseItemsStream("rows"), SyntaxError);
});

Deno.test("a write settles once its items are read, and its chunk may then be reused", async () => {
  const { readable, writable } = new ParseItemsStream("$[*]");
  const reader = readable.getReader(), writer = writable.getWriter();
  const chunk = encode('[1,"ab');
  const written = writer.write(chunk);
  assertEquals([(await reader.read()).value, await isSettled(written)], [1, false]);
  const second = reader.read();
  await written;
  chunk.set(encode('cdef"]'));
  writer.write(chunk);
  const closed = writer.close();
  assertEquals([(await second).value, (await reader.read()).done], ["abcdef", true]);
  await closed;
});

Deno.test("a fault fails both sides, after the items before it", async () => {
  const faults = [
    [["[1,", "2,x"], "hang", "JsonSyntaxError"],
    [["[1,", '2,"3",'], "hang", "JsonSchemaError"],
    [["[1,2,", 3], "hang", "TypeError"],
    [["[1,", "2,"], "close", "JsonSyntaxError"],
  ];
  for (const [chunks, then, name] of faults) {
    const { signal, listeners } = probeSignal();
    const { readable, writable } = new ParseItemsStream("$[*]", { schema: z.number(), signal });
    const failure = rejection(
      probeSource(chunks, then).stream.pipeTo(writable, { preventCancel: true }),
    );
    const { values, error } = await outcome(readable);
    assertEquals([values, error.name, (await failure).name], [[1, 2], name, name]);
    assertEquals(listeners.size, 0);
  }
});

Deno.test("a failure of what is piped in fails the items, and never looks like an end", async () => {
  const source = probeSource(["1\n2\n"], new RangeError("cut"));
  const stream = new ParseItemsStream("$", { multipleValues: "lines" });
  assertEquals((await outcome(source.stream.pipeThrough(stream))).error.message, "cut");
});

Deno.test("cancelling the items cancels what is piped in, whether or not a read waits", async () => {
  for (const reads of [0, 1, 3]) {
    const source = probeSource(["[1,2,"], "hang");
    const reader = source.stream.pipeThrough(new ParseItemsStream("$[*]")).getReader();
    for (let i = 0; i < reads; i++) reader.read();
    await turn();
    await reader.cancel("enough");
    await turn();
    assertEquals(source.cancels, ["enough"]);
  }
});

Deno.test("a signal fails both sides, though nothing is being read", async () => {
  for (const isEarly of [true, false]) {
    const { signal, abort, listeners } = probeSignal();
    if (isEarly) abort("enough");
    const source = probeSource(["[1,2,"], "hang");
    const items = source.stream.pipeThrough(new ParseItemsStream("$[*]", { signal }));
    await turn();
    abort("enough");
    await turn();
    assertEquals([source.cancels, listeners.size], [["enough"], 0]);
    assertEquals(await rejection(items.getReader().read()), "enough");
  }
});
