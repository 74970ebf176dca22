import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import { parsePartial, parseValue, Pipe } from "../../../../mod.ts";
import { anyJson, anySizes, SEEDED } from "../../../support/arbitraries.ts";
import { encode, split, toArray } from "../../../support/bytes.ts";
import { givesWay } from "../../../support/clock.ts";
import { outcome } from "../../../support/json.ts";
import { gate, probeSource, rejection, turn } from "../../../support/probes.ts";
import { arriving, completionsOf, everySplit, pushAll } from "./growth.ts";

const SNAPSHOTS = { snapshots: true };

Deno.test("it yields each new snapshot of a PartialParser, and reports each value once", () =>
  fc.assert(
    fc.asyncProperty(anyJson, anySizes, async (value, sizes) => {
      const chunks = split(JSON.stringify([value]), ...sizes);
      const heard = [];
      const onComplete = (...call) => heard.push(call);
      const shown = await toArray(parsePartial(arriving(chunks), { ...SNAPSHOTS, onComplete }));
      assertEquals(JSON.stringify(shown), JSON.stringify([...new Set(pushAll(chunks).shown)]));
      assertEquals(JSON.stringify(heard), JSON.stringify(completionsOf([value])));
    }),
    { ...SEEDED, numRuns: 60 },
  ));

Deno.test("extract and the allowances work at every split", async () => {
  const text = 'Try:\n["a" or so]\n```json\n{"a":"b\nc", /* d */ "e":[NaN,],}\n``` Done.';
  const allowances = { controlCharacters: true, nonFinite: true, trailingCommas: true };
  for (const chunks of everySplit(text)) {
    const options = { extract: true, comments: "skip", ...allowances };
    const shown = await toArray(parsePartial(arriving(chunks), options));
    assertEquals(shown.at(-1), { a: "b\nc", e: [NaN] });
  }
});

const SCHEMAS = {
  zod: z.object({ n: z.string().transform(Number) }),
  "zod that awaits": z.object({ n: z.string().transform((text) => Promise.resolve(+text)) }),
  valibot: v.object({ n: v.pipe(v.string(), v.transform(Number)) }),
};

for (const [name, schema] of Object.entries(SCHEMAS)) {
  Deno.test(`with a schema of ${name}, the last value is its output, and a misfit throws`, async () => {
    const read = (...chunks) => outcome(parsePartial(arriving(chunks), { schema, ...SNAPSHOTS }));
    assertEquals((await read('{"n":"1', '2"', "}")).values, [{ n: "1" }, { n: "12" }, { n: 12 }]);
    const { values, error } = await read('{"n":true', "}");
    assertEquals([values, error.name], [[{ n: true }], "JsonSchemaError"]);
  });
}

const LONG = JSON.stringify(Array.from({ length: 40_000 }, (_, i) => i % 10));

for (const [kind, open] of Object.entries({ "at hand": (chunks) => chunks, awaited: arriving })) {
  Deno.test(`snapshots of a long array copy a bounded amount for each byte, from chunks ${kind}`, async () => {
    let copied = 0, last;
    for await (last of parsePartial(open(split(LONG, 20)), SNAPSHOTS)) copied += last.length;
    assertEquals(JSON.stringify(last), LONG);
    // A snapshot for each chunk would copy a thousand items a byte.
    assert(copied < 100 * LONG.length, `${copied}`);
  });
}

Deno.test("a snapshot that was put off comes once the source keeps us waiting", async () => {
  const seen = { a: gate(), ab: gate(), abc: gate() };
  async function* source() {
    yield* [LONG.slice(0, -1), ',"'];
    for (const [text, { promise }] of Object.entries(seen)) {
      yield text.at(-1);
      await promise;
    }
    yield '"]';
  }
  let last;
  for await (last of parsePartial(source(), SNAPSHOTS)) seen[last.at(-1)]?.open();
  assertEquals([last.length, last.at(-1)], [40_001, "abc"]);
});

Deno.test("all that came before a source failed is shown, even if it was put off", async () => {
  const failure = new Error("lost");
  const { stream } = probeSource([LONG.slice(0, -1), ',"a', "b"], failure);
  const { values, error } = await outcome(parsePartial(stream, SNAPSHOTS));
  assertEquals([values.at(-1).at(-1), error.message], ["ab", "lost"]);
});

Deno.test("calls of next that overlap are answered in order", async () => {
  const values = parsePartial(arriving(['["a', "b", '",1', "] x"]), SNAPSHOTS);
  const steps = await Promise.allSettled(Array.from({ length: 5 }, () => values.next()));
  assertEquals(steps.map(({ value, reason }) => reason?.name ?? value.value), [
    ["a"],
    ["ab"],
    ["ab", 1],
    "JsonSyntaxError",
    undefined,
  ]);
});

Deno.test("the source is not read ahead of the loop", async () => {
  const source = probeSource(['["a', "b", "c", '"]']);
  let count = 0;
  for await (const _ of parsePartial(source.stream)) {
    await turn();
    assertEquals(source.pulls, ++count);
  }
  assertEquals(count, 3);
});

Deno.test("leaving, or an abort, ends a wait and cancels the source", async () => {
  for (const isAbort of [false, true]) {
    const source = probeSource(['["a', "b"], "hang");
    const controller = new AbortController();
    const values = parsePartial(source.stream, { signal: controller.signal });
    await values.next();
    await values.next();
    const waiting = values.next();
    await turn();
    if (isAbort) {
      controller.abort();
      assertStrictEquals(await rejection(waiting), controller.signal.reason);
    } else {
      await values[Symbol.asyncDispose]();
      assert((await waiting).done);
    }
    assertEquals([source.cancels.length, (await values.next()).done], [1, true]);
  }
});

Deno.test("a throw from onComplete, or a chunk that is no text, ends the loop", async () => {
  const source = probeSource(["[", "1,", "2]"]);
  const onComplete = () => {
    throw new Error("refused");
  };
  const { error } = await outcome(parsePartial(source.stream, { onComplete }));
  assertEquals([error.message, source.cancels.length], ["refused", 1]);
  assertEquals((await outcome(parsePartial(arriving(['"a', "b", 7])))).error.name, "TypeError");
});

Deno.test("with preventCancel, a pipe gets back what follows the last root", async () => {
  const pipe = new Pipe();
  await pipe.writer.write(encode('["a"] ["b"]'));
  await pipe.writer.close();
  for await (const _ of parsePartial(pipe.reader, { multipleValues: true, preventCancel: true })) {
    break;
  }
  assertEquals(await parseValue(pipe.reader), ["b"]);
});

Deno.test("the event loop turns, though each delta is ready at once", async () => {
  const deltas = ['"', ...Array.from({ length: 2000 }, () => "word ")];
  assert(await givesWay(() => outcome(parsePartial(arriving(deltas)))));
});

Deno.test("a call of next from inside onComplete waits its turn", async () => {
  let second;
  const values = parsePartial(["[1,2,", "3]"], {
    snapshots: true,
    onComplete: () => second ??= values.next(),
  });
  assertEquals([(await values.next()).value, (await second).value], [[1, 2], [1, 2, 3]]);
});

Deno.test("onComplete hears no more once it has stopped the reading", async () => {
  const stopper = new AbortController(), heard = [];
  const onComplete = (value) => (heard.push(value), stopper.abort("Stop"));
  const values = parsePartial("[1,2,3]", { signal: stopper.signal, onComplete });
  assertEquals([await rejection(values.next()), heard], ["Stop", [1]]);
});
