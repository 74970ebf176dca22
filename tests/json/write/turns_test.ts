import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import {
  asBase64,
  asEntries,
  asRaw,
  asText,
  ByteBuffer,
  jsonLength,
  JsonWriter,
  stringifyStream,
  writeJson,
} from "../../../mod.ts";
import { toArray, toText } from "../../support/bytes.ts";
import { givesWay, withClock } from "../../support/clock.ts";
import { written } from "../../support/json.ts";
import { probeSource, rejection, turn } from "../../support/probes.ts";

function* repeat(item: unknown, count = 5000) {
  while (count-- > 0) yield item;
}

const text = "x".repeat(1_000_000);
const IN_MEMORY = {
  rows: Array(50_000).fill({ id: 1, name: "somebody" }),
  members: Object.fromEntries(Array.from({ length: 80_000 }, (_, i) => [`key${i}`, i])),
  text,
  bytes: new TextEncoder().encode(text),
  raw: asRaw(`"${text}"`),
  promises: Array(5000).fill(Promise.resolve(1)),
};
const STREAMED = {
  items: () => repeat(1),
  "items that are awaited": async function* () {
    yield* repeat(1);
  },
  "entries that are left out": () => asEntries(repeat(["a", undefined])),
  "empty text": () => asText(repeat("")),
  "empty bytes": () => asBase64(repeat(new Uint8Array())),
  converter: () => ({
    async [writeJson](json) {
      json.beginArray();
      for (const item of repeat(1)) await json.write(item);
      json.endArray();
    },
  }),
};

Deno.test("a large value of any kind gives way, to a stream, to a buffer and when counted", async () => {
  const inMemory = Object.entries(IN_MEMORY).map(([name, value]) => [name, () => value]);
  for (const [name, make] of [...inMemory, ...Object.entries(STREAMED)]) {
    assert(await givesWay(() => toArray(stringifyStream(make()))), name);
    assert(await givesWay(() => new JsonWriter(new ByteBuffer()).write(make())), name);
  }
  for (const [name, value] of Object.entries(IN_MEMORY)) {
    if (name !== "bytes") assert(await givesWay(() => jsonLength(value)), name);
  }
});

Deno.test("a loop of awaited calls gives way, whatever the output", async () => {
  const steps = [
    (json) => json.write(1),
    (json) => json.number(1).flush(),
    (json) => (json.reset(), json.write(1)),
  ];
  for (const output of [() => new ByteBuffer(), () => new WritableStream()]) {
    for (const step of steps) {
      const json = new JsonWriter(output(), { multipleValues: true });
      assert(
        await givesWay(async () => {
          for (const _ of repeat(0)) await step(json);
        }),
      );
      await json.close();
    }
  }
  const json = new JsonWriter(new ByteBuffer());
  assert(await givesWay(() => json.stringStream().getWriter().write(text)));
});

Deno.test("an endless value is aborted by a signal, though the clock stands still", async () => {
  const controller = new AbortController();
  turn().then(() => controller.abort("enough"));
  const stream = stringifyStream(repeat("row", 10_000_000), { signal: controller.signal });
  assertEquals(await withClock(0, () => rejection(toArray(stream))), "enough");
});

Deno.test("a small job takes no turn, however slow the machine", async () => {
  const value = { rows: Array(200).fill({ id: 1n }), text: text.slice(0, 300_000) };
  assert(!await givesWay(() => new JsonWriter(new ByteBuffer()).write(value)));
  const sized = asBase64(probeSource([]).stream, { size: 2 ** 40 });
  assert(!await givesWay(() => jsonLength([value, ...repeat(sized, 9)]), 0));
});

Deno.test("giving way changes no byte, and value() never does", async () => {
  const { rows, members } = IN_MEMORY;
  const expected = JSON.stringify({ rows, members });
  const forgetful = { [writeJson]: (json) => void json.write({ rows, members }) };
  await withClock(10, async () => {
    assert(await toText(stringifyStream({ rows, members })) === expected);
    assert(written((json) => json.value(forgetful)) === expected);
  });
});

Deno.test("a call that is giving way rejects if the writer is aborted meanwhile", () =>
  withClock(10, async () => {
    for (const step of [(json) => json.write(1), (json) => json.flush()]) {
      const json = new JsonWriter(new ByteBuffer(), { multipleValues: true });
      turn().then(() => json.abort("enough"));
      const loop = async () => {
        for (const _ of repeat(0, 1e6)) await step(json);
      };
      assertStrictEquals(await rejection(loop()), "enough");
    }
  }));

Deno.test("the search for sources to stop gives way, and stops the nearest first", () =>
  withClock(10, async () => {
    const [near, far] = [probeSource([]), probeSource([])];
    const rows = Array.from({ length: 5000 }, () => ({ id: 1 }));
    await stringifyStream({ rows: [...rows, far.stream], near: near.stream }).cancel();
    assertEquals([near.cancels.length, far.cancels.length], [1, 0]);
    for (let i = 0; i < 5000 && far.cancels.length === 0; i++) await turn();
    assertEquals(far.cancels.length, 1);
  }));
