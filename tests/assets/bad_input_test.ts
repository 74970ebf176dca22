import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { AssetClient, AssetCodec, AssetError, bytesKind, LimitError, textKind } from "../../mod.ts";
import { noise, split } from "../support/bytes.ts";
import { probeSink, probeSource } from "../support/probes.ts";
import { HASHERS } from "./hashers.ts";
import { answer, asset, drain, end, error, frame, hello, join, sum, u32 } from "./oracle.ts";

const fault = new Error("bad payload");
const fussy = {
  ...bytesKind,
  decode() {
    throw fault;
  },
};
const KINDS = { text: textKind, bytes: bytesKind, fussy };
const codec = new AssetCodec(KINDS);
const good = asset("text", "good");
const WANTED = [["text", "good"], ["constructor", ""], ["__proto__", ""], ["fussy", ""], ["text", [
  255,
]]]
  .map(([kind, payload]) => sum(kind, payload));

/** Streams that go wrong at once, and then frames that go wrong after one good asset. */
const BAD_STARTS = [
  ["not-asset-stream", join("<!DOCTYPE html><title>502</title>")],
  ["not-asset-stream", join("<")],
  ["not-asset-stream", frame("HSLUICF", [1])],
  ["not-asset-stream", good],
  ["unsupported-version", frame("HSLUICE", [2])],
];
const BAD_FRAMES = [
  ["too-large", u32(2 ** 26 + 290)],
  ["too-large", u32(0xffffffff)],
  ["wrong-checksum", asset("text", "evil", WANTED[1])],
  ["unknown-kind", asset("constructor", "")],
  ["unknown-kind", asset("__proto__", "")],
  ["decode-failed", asset("fussy", "")],
  ["decode-failed", asset("text", [255])],
  ["wrong-count", end(0)],
  ["wrong-count", end(2)],
  ["malformed", frame()],
  ["malformed", hello],
  ["malformed", frame("E", u32(1), [0])],
  ["malformed", frame("X")],
  ["malformed", frame("A", noise(32))],
  ["malformed", frame("A", noise(32), [5], "text")],
  ["bad-request", error(1, "no")],
  ["source-failed", error(2, "")],
  ["cancelled", error(3, "")],
  ["source-failed", error(99, "a code from the future")],
];

const READERS = {
  decode: (stream) => codec.decode(stream),
  "get over HTTP": (stream) =>
    new AssetClient(codec, "http://localhost/", { fetch: () => new Response(stream) }).get(WANTED),
  "get over a connection": (stream) =>
    new AssetClient(codec, { readable: stream, writable: probeSink().stream }).get(WANTED),
};

for (const [name, read] of Object.entries(READERS)) {
  Deno.test(`${name} names each fault at once, after the good assets, however it is split`, async () => {
    const cases = [
      ...BAD_STARTS.map(([code, bytes]) => [code, bytes, []]),
      ...BAD_FRAMES.map(([code, bytes]) => [code, join(hello, good, bytes), ["good"]]),
    ];
    for (const [code, bytes, values] of cases) {
      const messages = new Set();
      for (const size of [1, 7, Infinity]) {
        const { got, error } = await drain(read(probeSource(split(bytes, size), "hang").stream));
        assertEquals([error?.code, got.map((one) => one.value)], [code, values]);
        assertInstanceOf(error, code === "too-large" ? LimitError : AssetError);
        messages.add(error.message);
      }
      assertEquals(messages.size, 1);
    }
  });

  Deno.test(`${name} reports a cut at any byte`, async () => {
    const bytes = answer(good);
    for (let cut = 0; cut < bytes.length; cut++) {
      const { got, error } = await drain(read(probeSource(split(bytes.slice(0, cut), 5)).stream));
      assertEquals([error?.code, got.length], ["truncated", cut >= 12 + good.length ? 1 : 0]);
    }
  });

  if (name === "decode") continue;
  Deno.test(`${name} refuses an asset that was not asked for, or comes twice`, async () => {
    for (
      const [code, bad] of [["unexpected-asset", asset("fussy", "x")], ["duplicate-asset", good]]
    ) {
      const { got, error } = await drain(read(probeSource([answer(good, bad)]).stream));
      assertEquals([error.code, got.length], [code, 1]);
    }
  });
}

for (const name of ["the runtime's best", "WebCrypto"]) {
  Deno.test(`with ${name}, every single-bit flip is an error and no damaged asset gets out`, async () => {
    const codec = HASHERS[name](KINDS);
    const frames = [good, asset("bytes", []), asset("bytes", noise(20))];
    const bytes = answer(...frames);
    const sound = (await drain(codec.decode(bytes))).got;
    assertEquals(sound.length, 3);
    const ends = frames.map((_, i) => join(hello, ...frames.slice(0, i + 1)).length);
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const damaged = bytes.slice();
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const { got, error } = await drain(codec.decode(damaged));
      assert(error instanceof AssetError || error instanceof LimitError, `bit ${bit}: ${error}`);
      assertEquals(got, sound.slice(0, ends.filter((end) => end <= bit >> 3).length));
    }
  });
}

Deno.test("bytes after the end are an error, so that joined streams are never half read", async () => {
  const { got, error } = await drain(codec.decode(join(answer(good), answer(good))));
  assertEquals([error.code, got.length], ["malformed", 1]);
});

Deno.test("a kind's own error is the cause, and a sender's message is quoted", async () => {
  assertEquals((await drain(codec.decode(answer(asset("fussy", ""))))).error.cause, fault);
  const reported = await drain(codec.decode(join(hello, error(2, "a\n\x1b[2J"))));
  assertEquals(reported.error.message, 'The sender failed: "a\\n\\u001b[2J"');
});

Deno.test("any status but 200 is an error, with no wait for the body", async () => {
  for (const status of [201, 206, 404, 413, 500]) {
    const body = probeSource([answer(good)], "hang");
    const fetch = () => new Response(body.stream, { status });
    const { got, error } = await drain(new AssetClient(codec, "/assets", { fetch }).get(WANTED));
    assertEquals([got, error.code, error.status], [[], "http-status", status]);
    assertEquals(body.cancels.length, 1);
  }
});
