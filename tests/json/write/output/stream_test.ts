import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { asBase64, asHex, JsonWriter, stringifyStream, writeJson } from "../../../../mod.ts";
import { concat, decode, noise, split, toArray } from "../../../support/bytes.ts";
import { gate, isSettled, probeSource, rejection, turn } from "../../../support/probes.ts";

const data = noise(1_200_001);
const WRAPPERS = {
  base64: asBase64,
  base64url: (source) => asBase64(source, { encoding: "base64url" }),
  hex: asHex,
};

/** Yields `chunks` in one buffer that is overwritten each time, as a file does. */
async function* reusing(chunks) {
  const buffer = new Uint8Array(data.length);
  for (const chunk of chunks) {
    buffer.set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
}

async function readWithViews(stream, size) {
  const reader = stream.getReader({ mode: "byob" });
  const chunks = [];
  for (let step; !(step = await reader.read(new Uint8Array(size))).done;) chunks.push(step.value);
  return chunks;
}

Deno.test("bytes in chunks of any size are encoded right, into chunks that own their buffers", async () => {
  const size = fc.oneof(
    fc.nat(4),
    fc.integer({ min: 24_570, max: 24_580 }),
    fc.nat(200_000),
    fc.integer({ min: 540_668, max: 540_676 }),
  );
  const sizes = fc.array(size, { maxLength: 6 }).map((sizes) => [...sizes, 65_536]);
  const encodings = fc.constantFrom(...Object.keys(WRAPPERS));
  await fc.assert(
    fc.asyncProperty(sizes, encodings, async (sizes, encoding) => {
      const source = reusing(split(data, ...sizes));
      const chunks = await toArray(stringifyStream({ a: WRAPPERS[encoding](source), b: 1 }));
      const expected = JSON.stringify({ a: Buffer.from(data).toString(encoding), b: 1 });
      assert(decode(concat(chunks)) === expected);
      assert(chunks.every((chunk) => chunk.length > 0 && chunk.length === chunk.buffer.byteLength));
    }),
    { seed: 1, numRuns: 30 },
  );
});

Deno.test("a BYOB reader gets the same bytes, whatever the size of its views", async () => {
  const text = Buffer.from(data).toString("base64");
  for (const size of [1000, 70_001, 1_000_000]) {
    const chunks = await readWithViews(stringifyStream([data, "x", data]), size);
    assert(decode(concat(chunks)) === JSON.stringify([text, "x", text]));
  }
});

Deno.test("streams that are read in step do not share their carried bytes", async () => {
  const inputs = [data, data.map((byte) => ~byte)];
  const texts = await Promise.all(
    inputs.map((input) => new Response(stringifyStream(asBase64(split(input, 40_000)))).text()),
  );
  assert(texts.every((text, i) => text === `"${Buffer.from(inputs[i]).toString("base64")}"`));
});

Deno.test("a chunk that is too small to be due a flush goes out when its source stalls", async () => {
  async function* stalling() {
    yield data.subarray(0, 30_000);
    await gate().promise;
  }
  const reader = stringifyStream(asBase64(stalling())).getReader();
  assertEquals((await reader.read()).value.length, 40_001);
  await reader.cancel();
});

Deno.test("a converter's flush waits for the reader, and ends with its signal or a cancel", async () => {
  const boom = new Error("boom");
  const controller = new AbortController();
  const flushes = [];
  const source = probeSource([data]);
  const converter = {
    async [writeJson](json) {
      assert(json instanceof JsonWriter);
      json.beginBytes().segment(data);
      flushes.push(rejection(json.flush({ signal: controller.signal })), rejection(json.flush()));
      await Promise.all(flushes);
    },
  };
  const reader = stringifyStream([converter, asBase64(source.stream)]).getReader();
  await reader.read();
  await turn();
  assert(!await isSettled(flushes[0]));
  controller.abort(boom);
  assertStrictEquals(await flushes[0], boom);
  assert(!await isSettled(flushes[1]));
  await reader.cancel();
  assertEquals((await flushes[1]).name, "AbortError");
});

Deno.test("a chunk of about the most that is encoded at once is right after any carry", async () => {
  // The limits for chunks in memory, and for chunks from an asynchronous source.
  for (const [limit, wrap] of [[96_000, (chunks) => chunks], [540_672, reusing]]) {
    for (const carried of [0, 1, 2]) {
      for (let size = limit - 2; size <= limit + 1; size++) {
        const input = data.subarray(0, carried + size + 5);
        const stream = stringifyStream(asBase64(wrap(split(input, carried, size, 5))));
        const expected = `"${Buffer.from(input).toString("base64")}"`;
        assert(await new Response(stream).text() === expected, `${carried} and ${size} bytes`);
      }
    }
  }
});
