import { assert, assertEquals } from "@std/assert";
import { z } from "zod";
import {
  JsonReader,
  parseEntries,
  parseItems,
  ParseItemsStream,
  parseLines,
  parseValue,
} from "../../../../mod.ts";
import { encode, split, toArray } from "../../../support/bytes.ts";
import { givesWay, withClock } from "../../../support/clock.ts";
import { probeSource, rejection, turn } from "../../../support/probes.ts";

const rowsOf = (count: number) => Array(count).fill(`{"id":1,"name":"${"somebody ".repeat(20)}"}`);

/** Every way to read values, from memory. */
function readings(count: number) {
  const text = `[${rowsOf(count)}]`, bytes = encode(text);
  return {
    items: () => toArray(parseItems(text, "$[*]")),
    batches: () => toArray(parseItems(bytes, "$[*]").batches()),
    chunks: () => toArray(parseItems(split(bytes, 500), "$[*]")),
    "no match": () => toArray(parseItems(bytes, "$..other")),
    "a filter": () => toArray(parseItems(bytes, "$[?@.id > 1]")),
    "the last item": () => toArray(parseItems(bytes, "$[-1]")),
    entries: () => toArray(parseEntries(bytes, ["$[*].id"], { schema: z.number() })),
    lines: () => toArray(parseLines(rowsOf(count).join("\n"))),
    value: () => parseValue(bytes),
    "exact numbers": () => parseValue(bytes, { numbers: "lossless" }),
    rules: () => parseValue(bytes, { omit: ["[*].name"], replace: { "[*].id": String } }),
    converters: () => parseValue(bytes, { converters: { "$[*]": (reader) => reader.skip() } }),
    readValue: () => new JsonReader(bytes).readValue(),
    stream: () => toArray(probeSource([bytes]).stream.pipeThrough(new ParseItemsStream("$[*]"))),
  };
}

Deno.test("every way to read a large input in memory gives way to the event loop", async () => {
  for (const [name, read] of Object.entries(readings(1500))) assert(await givesWay(read), name);
});

Deno.test("a small input takes no turn", async () => {
  for (const [name, read] of Object.entries(readings(20))) {
    assertEquals(await givesWay(read), false, name);
  }
});

Deno.test("reading gives way where the clock stands still", async () => {
  const { items, value } = readings(15_000);
  assertEquals([await givesWay(items, 0), await givesWay(value, 0)], [true, true]);
});

Deno.test("building what was held gives way too, after the input has ended", async () => {
  const bytes = encode(`[${rowsOf(8000)}]`);
  for (const path of ["$", "$[::-2]"]) {
    await withClock(10, async () => {
      let turned, hasTurned = false;
      const onProgress = (count) => {
        // The turn that the last chunk brings about is not the one that is looked for.
        if (count === bytes.length) {
          turned ??= turn().then(turn).then(turn).then(() => hasTurned = true);
        }
      };
      await toArray(parseItems(split(bytes, 10_000), path, { onProgress }).batches());
      assert(hasTurned, path);
    });
  }
});

Deno.test("many calls of a replacement or a converter give way, though the input is small", async () => {
  const text = `[${Array(400).fill(1)}]`;
  const handlers = [
    { replace: { "*": String } },
    { replace: { "*": (value) => Promise.resolve(value) } },
    { converters: { "*": (reader) => reader.trySkip() } },
  ];
  for (const options of handlers) assert(await givesWay(() => parseValue(text, options)));
});

Deno.test("a signal that fires on a later turn stops the reading of input in memory", async () => {
  const bytes = encode(`[${rowsOf(5000)}]`);
  const starts = [
    (signal) => toArray(parseItems(bytes, "$[*]", { signal })),
    (signal) => toArray(parseItems(bytes, "$.nothing", { signal }).batches()),
    (signal) => parseValue(bytes, { signal }),
  ];
  for (const start of starts) {
    const controller = new AbortController();
    turn().then(() => controller.abort("late"));
    assertEquals(await withClock(10, () => rejection(start(controller.signal))), "late");
  }
});
