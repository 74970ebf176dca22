import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  AssetCodec,
  AssetError,
  bytesKind,
  LimitError,
  PipeReader,
  textKind,
} from "../../../mod.ts";
import { concat, noise, split, toArray, toBytes } from "../../support/bytes.ts";
import { gate, probeSource, turn } from "../../support/probes.ts";
import { HASHERS } from "../hashers.ts";
import { answer, asset, drain, join, sum } from "../oracle.ts";

const KINDS = { text: textKind, bytes: bytesKind };
const codec = new AssetCodec(KINDS);
const SAMPLE = [
  { kind: "text", value: "\ufeffhé 😀" },
  { kind: "bytes", value: new Uint8Array(0) },
  { kind: "text", value: "" },
  { kind: "bytes", value: noise(40) },
];
const withSums = (all) => all.map((one) => ({ ...one, checksum: sum(one.kind, one.value) }));
const bytesOf = (all) => answer(...all.map(({ kind, value }) => asset(kind, value)));

for (const [name, makeCodec] of Object.entries(HASHERS)) {
  const codec = makeCodec(KINDS);

  Deno.test(`with ${name}, the bytes and checksums are those of the definition`, async () => {
    for (const all of [[], SAMPLE, [{ kind: "bytes", value: noise(3_000_000) }, ...SAMPLE]]) {
      assertEquals(await toBytes(codec.encode(all)), bytesOf(all));
      assertEquals(await toArray(codec.decode(bytesOf(all))), withSums(all));
      const sums = await Promise.all(all.map((one) => codec.checksum(one)));
      assertEquals(sums, withSums(all).map((one) => one.checksum));
    }
  });

  Deno.test(`with ${name}, every split gives the same assets`, async () => {
    const bytes = bytesOf(SAMPLE);
    for (let at = 1; at < bytes.length; at++) {
      const halves = probeSource([bytes.slice(0, at), bytes.slice(at)]).stream;
      assertEquals(await toArray(codec.decode(halves)), withSums(SAMPLE));
      assertEquals(await toArray(codec.decode(split(bytes, at))), withSums(SAMPLE));
    }
  });
}

Deno.test("with no node:crypto, WebCrypto does the hashing", async () => {
  const { subtle } = crypto;
  const digest = subtle.digest;
  let calls = 0;
  subtle.digest = (...args) => (calls++, digest.apply(subtle, args));
  try {
    await HASHERS.WebCrypto(KINDS).checksum(SAMPLE[0]);
    await codec.checksum(SAMPLE[0]);
  } finally {
    delete subtle.digest;
  }
  assertEquals(calls, 1);
});

Deno.test("encode takes assets only as it is read, and sends each before the next is made", async () => {
  let made = 0;
  const more = gate();
  const reader = codec.encode((async function* () {
    yield (made++, SAMPLE[0]);
    await more.promise;
    for (;;) yield (made++, { kind: "bytes", value: noise(10_000) });
  })()).getReader();
  await turn();
  assertEquals(made, 0);
  const first = bytesOf([SAMPLE[0]]).slice(0, -9);
  const chunks = [];
  while (concat(chunks).length < first.length) chunks.push((await reader.read()).value);
  assertEquals(concat(chunks), first);
  more.open();
  for (let i = 0; i < 5; i++) await turn();
  assert(made > 1 && made < 20, `${made} assets were made`);
  await reader.cancel();
});

Deno.test("encode makes a byte stream", async () => {
  const expected = bytesOf(SAMPLE);
  const reader = codec.encode(SAMPLE).getReader({ mode: "byob" });
  const { value } = await reader.read(new Uint8Array(expected.length), { min: expected.length });
  assertEquals(value, expected);
  assert((await reader.read(new Uint8Array(1))).done);
});

Deno.test("overlapping calls of next get the assets in order", async () => {
  const assets = codec.decode(probeSource(split(bytesOf(SAMPLE), 9)).stream);
  const steps = await Promise.all([0, 1, 2, 3, 4, 5].map(() => assets.next()));
  assertEquals(steps.map((step) => step.value), [...withSums(SAMPLE), undefined, undefined]);
});

Deno.test("with preventCancel, what follows a stream stays in the reader", async () => {
  const reader = PipeReader.from(join(bytesOf(SAMPLE), bytesOf([SAMPLE[0]])));
  assertEquals(await toArray(codec.decode(reader, { preventCancel: true })), withSums(SAMPLE));
  assertEquals(await toArray(codec.decode(reader)), withSums([SAMPLE[0]]));
});

Deno.test("a checksum that comes with an asset is checked, unless verify is off", async () => {
  const lie = { kind: "text", value: "a", checksum: sum("text", "b") };
  assertEquals((await drain(codec.encode([lie]))).error.code, "wrong-checksum");
  const trusting = new AssetCodec(KINDS, { verify: false });
  assertEquals(await toArray(trusting.decode(trusting.encode([lie]))), [lie]);
  assertEquals(await toBytes(trusting.encode(SAMPLE)), bytesOf(SAMPLE));
  assert((await drain(trusting.encode([{ ...lie, checksum: "ab" }]))).error instanceof TypeError);
});

Deno.test("maxAssetSize bounds the payload exactly, both ways", async () => {
  const small = new AssetCodec(KINDS, { maxAssetSize: 4 });
  const [fits, over] = [{ kind: "text", value: "abcd" }, { kind: "text", value: "abcde" }];
  assertEquals(await toArray(small.decode(small.encode([fits]))), withSums([fits]));
  await assertRejects(() => small.checksum(over), LimitError, "maxAssetSize");
  assert((await drain(small.encode([over]))).error instanceof LimitError);
  assert((await drain(small.decode(bytesOf([over])))).error instanceof LimitError);
});

Deno.test("what can't be an asset or a kind is refused by name", async () => {
  const refused = (one, type, part) => assertRejects(() => codec.checksum(one), type, part);
  await refused({ kind: "constructor", value: "" }, AssetError, '"text", "bytes"');
  await refused({ kind: "text", value: 1 }, TypeError, "string");
  await refused({ kind: "text", value: "\ud83d" }, TypeError, "lone surrogate");
  await refused({ kind: "bytes", value: "a" }, TypeError, "Uint8Array");
  await refused("text", TypeError, "{ kind, value }");
  assertThrows(() => codec.encode(SAMPLE[0]), TypeError, "iterable");
  assertThrows(() => new AssetCodec({ a: () => textKind }), TypeError, "call it");
  assertThrows(() => new AssetCodec({ ["é".repeat(128)]: textKind }), RangeError, "255");

  const longest = { kind: "k".repeat(255), value: "a" };
  const roomy = new AssetCodec({ [longest.kind]: textKind }, { maxAssetSize: 1 });
  assertEquals(await toArray(roomy.decode(roomy.encode([longest]))), withSums([longest]));
});

Deno.test("a kind can't write late, and may ask for checksums while it encodes", async () => {
  let kept, inner;
  const nested = new AssetCodec({
    text: textKind,
    late: { ...textKind, encode: () => Promise.reject(new Error("unheard")) },
    outer: {
      ...textKind,
      encode(value, output) {
        textKind.encode(value, kept = output);
        inner = nested.checksum({ kind: "text", value: "inner" });
      },
    },
  });
  await assertRejects(() => nested.checksum({ kind: "late" }), TypeError, "synchronously");
  await nested.checksum({ kind: "text", value: "leaves its memory for the next" });
  assertEquals(await nested.checksum({ kind: "outer", value: "a" }), sum("outer", "a"));
  assertEquals(await inner, sum("text", "inner"));
  assertThrows(() => kept.getBuffer(1), TypeError, "has returned");
});

Deno.test("decoded bytes hold no larger buffer alive", async () => {
  const [{ value }] = await toArray(codec.decode(bytesOf([SAMPLE[3]])));
  assertEquals(value.buffer.byteLength, 40);
});
