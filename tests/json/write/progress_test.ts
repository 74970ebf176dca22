import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import {
  asBase64,
  ByteBuffer,
  jsonLength,
  jsonRequest,
  JsonWriter,
  stringifyStream,
} from "../../../mod.ts";
import { noise, toBytes } from "../../support/bytes.ts";
import { probeSink, probeSource, rejection, turn } from "../../support/probes.ts";

const value = { file: noise(600_000), rows: Array(100_000).fill(1) };
const LENGTH = JSON.stringify({ ...value, file: "" }).length + 800_000;

function recorder() {
  const calls: [number, number | undefined][] = [];
  return { calls, onProgress: (bytes, total) => void calls.push([bytes, total]) };
}

Deno.test("progress rises in bounded steps to the whole length, on every kind of output", async () => {
  const through = (output) => async (options) => {
    const json = new JsonWriter(output, options);
    await json.write(value);
    await json.close();
  };
  const ways = [
    [(options) => toBytes(stringifyStream(value, options)), undefined],
    [async (options) => await toBytes((await jsonRequest(value, options)).body), LENGTH],
    [through(probeSink().stream), undefined],
    [through(new ByteBuffer()), undefined],
  ];
  for (const [write, expectedTotal] of ways) {
    const { calls, onProgress } = recorder();
    await write({ onProgress });
    let before = 0;
    for (const [bytes, total] of calls) {
      assert(bytes > before && bytes < before + 200_000, `${before} to ${bytes}`);
      assertEquals(total, expectedTotal);
      before = bytes;
    }
    assertEquals(before, LENGTH);
  }
});

Deno.test("progress waits for the reader, and jsonLength reports none", async () => {
  const { calls, onProgress } = recorder();
  await jsonLength(value, { onProgress });
  const reader = stringifyStream(value, { onProgress }).getReader();
  await turn();
  assertEquals(calls, []);
  const { length } = (await reader.read()).value;
  await turn();
  assert(calls.at(-1)![0] <= length + 65_536);
  await reader.cancel();
});

Deno.test("each document of a writer is counted from zero", () => {
  const { calls, onProgress } = recorder();
  const json = new JsonWriter(new ByteBuffer(), { onProgress });
  json.value("long").end();
  json.reset();
  json.value(1).end();
  assertEquals(calls, [[6, undefined], [1, undefined]]);
});

Deno.test("a throw or an abort from onProgress fails the document and stops its sources", async () => {
  const boom = new Error("boom");
  for (const isThrown of [true, false]) {
    const source = probeSource([noise(200_000)], "hang");
    for (const document of [1, asBase64(source.stream)]) {
      const controller = new AbortController();
      const onProgress = () => {
        if (isThrown) throw boom;
        controller.abort(boom);
      };
      const stream = stringifyStream(document, { onProgress, signal: controller.signal });
      assertStrictEquals(await rejection(toBytes(stream)), boom);
    }
    assertEquals(source.cancels, [boom]);
  }
  assertThrows(() => stringifyStream(1, { onProgress: true }), TypeError, "must be a function");
});
