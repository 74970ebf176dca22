import { assert, assertEquals, assertThrows } from "@std/assert";
import { z } from "zod";
import { parseEntries, parseItems, parseLines, parsePartial } from "../../../../mod.ts";
import { toArray, wholeAndSplit } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { probeSignal, probeSource, rejection, turn } from "../../../support/probes.ts";

/** Items reach a batch straight from the parse, one by one, or after a wait. */
const WAYS = [{}, { schema: z.number() }, {
  schema: z.number().refine(() => Promise.resolve(true)),
}];

Deno.test("batches hold every item in order, and none is empty or over its length", async () => {
  const numbers = Array.from({ length: 1000 }, (_, i) => i * 1e9);
  for (const options of WAYS) {
    for (const source of wholeAndSplit(JSON.stringify(numbers), 5000, 1)) {
      for (const length of [7, undefined]) {
        const batches = await toArray(parseItems(source, "$[*]", options).batches(length));
        assertEquals(batches.flat().join(), numbers.join());
        const sizes = batches.map((batch) => batch.length);
        assert(Math.min(...sizes) > 0 && (length ? Math.max(...sizes) === 7 : sizes[0] > 100));
      }
    }
  }
});

Deno.test("a batch is what is at hand, and never waits to fill", async () => {
  for (const options of WAYS) {
    const source = probeSource(["[1,2,", "3,"], "hang");
    await using batches = parseItems(source.stream, "$[*]", options).batches(10);
    assertEquals([(await batches.next()).value, source.pulls], [[1, 2], 1]);
    assertEquals((await batches.next()).value, [3]);
  }
});

Deno.test("entries and lines come in batches too, less what is dropped", async () => {
  assertEquals(await toArray(parseEntries("[5]", { a: "$[*]", b: "$[0]" }).batches()), [
    [{ name: "a", path: [0], value: 5 }, { name: "b", path: [0], value: 5 }],
  ]);
  const replace = { $: (value) => value === 2 ? undefined : value };
  assertEquals(await toArray(parseLines("1\n2\n3\n2\n", { replace }).batches(2)), [[1, 3]]);
});

Deno.test("the items before a fault or a misfit come as a batch, and then the error", async () => {
  for (const options of WAYS) {
    const { values, error } = await outcome(parseItems("[1,2,x]", "$[*]", options).batches());
    assertEquals([values, error.name], [[[1, 2]], "JsonSyntaxError"]);
    if (!options.schema) continue;
    const misfit = await outcome(parseItems('[1,2,"3",4]', "$[*]", options).batches());
    assertEquals([misfit.values, misfit.error.pointer], [[[1, 2]], "/2"]);
  }
});

Deno.test("single items and batches can be mixed, and their calls queue", async () => {
  const items = parseItems("[1,2,3,4]", "$[*]");
  const batches = items.batches(2);
  const steps = await Promise.all([items.next(), batches.next(), items.next(), batches.next()]);
  assertEquals(steps.map(({ value }) => value), [1, [2, 3], 4, undefined]);
});

Deno.test("leaving a loop over batches, or a signal, cancels the source", async () => {
  const left = probeSource(["[1,2,"], "hang");
  for await (const _ of parseItems(left.stream, "$[*]").batches(1)) break;
  const { signal, abort, listeners } = probeSignal();
  const aborted = probeSource(["["], "hang");
  const failure = rejection(parseItems(aborted.stream, "$[*]", { signal }).batches().next());
  await turn();
  abort("enough");
  assertEquals([await failure, listeners.size], ["enough", 0]);
  assertEquals([left.cancels.length, aborted.cancels], [1, ["enough"]]);
});

Deno.test("a batch's length must be a positive integer", () => {
  for (const length of [0, -1, 1.5, NaN, "2"]) {
    assertThrows(() => parseItems("[]", "$[*]").batches(length), Error, "maxLength");
  }
});

Deno.test("a throw into a generator that delegates gives the caller's error, and cancels", async () => {
  const readings = [
    (source) => parseItems(source, "$[*]"),
    (source) => parseItems(source, "$[*]").batches(),
    (source) => parseEntries(source, ["$[*]"]),
    parsePartial,
  ];
  for (const read of readings) {
    const source = probeSource(["[1,2,"], "hang"), error = new Error("mine");
    const outer = (async function* () {
      yield* read(source.stream);
    })();
    await outer.next();
    assertEquals([await rejection(outer.throw(error)), source.cancels], [error, [error]]);
  }
});

Deno.test("an item that is undefined is yielded like any other", async () => {
  const converters = { $: (reader) => reader.skip() };
  assertEquals(await toArray(parseLines("1\n2\n", { converters })), [undefined, undefined]);
});
