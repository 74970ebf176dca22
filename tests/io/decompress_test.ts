import { assert, assertEquals, assertMatch, assertStrictEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { LimitError, parseLines, parseValue } from "../../mod.ts";
import { BytePuller } from "../../src/io/byte_puller.ts";
import { openContent } from "../../src/io/source.ts";
import { concat, decode, encode, noise, split } from "../support/bytes.ts";
import { gate, probeSource, rejection, runtime, turn } from "../support/probes.ts";
import { standstill } from "./scene.ts";

const hex = (text: string) => new Uint8Array(Buffer.from(text, "hex"));
const gzip = (content) => new Uint8Array(zlib.gzipSync(content));
const hasZstd = "createZstdDecompress" in zlib;
const zstd = (content) =>
  new Uint8Array(
    zlib.zstdCompressSync(content, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } }),
  );
const FORMATS = hasZstd ? { gzip, zstd } : { gzip };
const LONG_TEXT = Array.from({ length: 100_000 }, (_, id) => `{"id":${id}}`).join("\n");
const SKIPPABLE = hex("5b2a4d1803000000010203");

const open = (source, preventCancel?: boolean) =>
  new BytePuller(openContent(source, { decompress: true, preventCancel }).cursor, preventCancel);

async function unpacked(source) {
  const puller = open(source);
  const pieces = [];
  while (!puller.isDone) {
    await puller.pull();
    for (let piece; (piece = puller.take());) pieces.push(piece.slice());
  }
  return concat(pieces);
}

/** Gives `bytes` in chunks of `size`, all in one buffer that it uses again. */
function* reusing(bytes: Uint8Array, size: number) {
  const buffer = new Uint8Array(size);
  for (const chunk of split(bytes, size)) {
    buffer.set(chunk);
    yield buffer.subarray(0, chunk.length);
  }
}

for (const [name, pack] of Object.entries(FORMATS)) {
  Deno.test(`decompress reads joined ${name} streams, however they are split`, async () => {
    const parts = [pack("one "), pack(""), pack("two ".repeat(50)), pack("three")];
    if (name === "zstd") parts.splice(0, 1, SKIPPABLE, parts[0], SKIPPABLE), parts.push(SKIPPABLE);
    const expected = `one ${"two ".repeat(50)}three`;
    assertEquals(decode(await unpacked(parts)), expected);
    for (const size of [1, 2, 3, 7, 1000]) {
      assertEquals(decode(await unpacked(reusing(concat(parts), size))), expected, `by ${size}`);
    }
    const large = noise(600_000);
    assertEquals(await unpacked(concat([pack(large), pack(large)])), concat([large, large]));
  });

  Deno.test(`decompress refuses ${name} that is cut at any place`, async () => {
    const first = pack("abc ".repeat(20));
    const whole = concat([first, ...name === "zstd" ? [SKIPPABLE] : [], pack(noise(20))]);
    const ends = [first.length, name === "zstd" ? first.length + SKIPPABLE.length : 0];
    for (let length = 4; length < whole.length; length++) {
      if (ends.includes(length)) continue;
      const { message } = await rejection(unpacked(whole.slice(0, length)));
      assertMatch(message, RegExp(`${name} data`), `at ${length}`);
    }
    const { message } = await rejection(unpacked(first.slice(0, -1)));
    assertEquals(message, `The ${name} data is cut short`);
  });

  Deno.test(`decompress refuses ${name} that is damaged or followed by other data`, async () => {
    const whole = pack("abc ".repeat(20));
    const damaged = whole.slice();
    damaged[damaged.length - 1] ^= 1;
    assertMatch((await rejection(unpacked(damaged))).message, /data is damaged: ./);
    for (const tail of ["6a", "6a756e6b206a756e6b", "00006a", "28", "1f"].map(hex)) {
      for (const parts of [[whole, tail], [whole, hex("00"), whole], [whole, tail, whole]]) {
        for (const source of [parts, concat(parts), split(concat(parts), 1)]) {
          assertMatch((await rejection(unpacked(source))).message, RegExp(`${name} data`));
        }
      }
    }
  });

  Deno.test(`decompress refuses ${name} that is damaged after a lot of output`, async () => {
    const whole = pack(LONG_TEXT);
    for (const part of [0.3, 0.6, 0.9, 1]) {
      const damaged = whole.slice();
      damaged[Math.floor((whole.length - 1) * part)] ^= 4;
      assertMatch((await rejection(unpacked(damaged))).message, RegExp(`${name} data is`));
    }
    const junk = concat([whole, encode("junk junk")]);
    assertMatch((await rejection(unpacked(junk))).message, RegExp(`${name} data`));
  });

  Deno.test(`decompress unpacks ${name} no faster than it is read, and cancels once`, async () => {
    const source = probeSource(Array(1000).fill(pack(new Uint8Array(4_000_000))));
    const puller = open(source.stream);
    await puller.pull();
    await standstill(() => source.pulls, 3);
    puller.cancel("enough");
    assertEquals(source.cancels, ["enough"]);
  });

  Deno.test(`maxBytes stops ${name} that unpacks to gigabytes`, async () => {
    const source = probeSource(Array(1000).fill(pack(Buffer.alloc(4_000_000, " "))));
    const error = await rejection(parseValue(source.stream, { decompress: true, maxBytes: 1e6 }));
    assert(error instanceof LimitError && /maxBytes/.test(error.message));
    assert(source.pulls <= 3 && source.cancels.length === 1);
  });

  Deno.test(`bad ${name} cancels its source, unless preventCancel is set`, async () => {
    for (const preventCancel of [false, true]) {
      const source = probeSource([concat([pack(""), encode("junk junk")])], "hang");
      await rejection(open(source.stream, preventCancel).pull());
      assertEquals([source.cancels.length, source.stream.locked], [preventCancel ? 0 : 1, false]);
    }
  });

  Deno.test(`a source's own failure is not blamed on ${name}`, async () => {
    const boom = new Error("boom");
    for (const length of [1, 12]) {
      const source = probeSource([pack("[1]").slice(0, length)], boom);
      assertStrictEquals(await rejection(unpacked(source.stream)), boom);
    }
  });
}

Deno.test({
  name: "Deno's own zstd stream still throws a late error where nobody can catch it",
  ignore: runtime !== "deno",
  async fn() {
    const damaged = zstd(LONG_TEXT);
    damaged[damaged.length - 1] ^= 1;
    const outcome = gate();
    const onUncaught = (event) => (event.preventDefault(), outcome.open("uncaught"));
    addEventListener("error", onUncaught);
    const stream = zlib.createZstdDecompress().on("error", () => outcome.open("an event"));
    stream.resume().write(damaged);
    const seen = await outcome.promise;
    removeEventListener("error", onUncaught);
    stream.destroy();
    assertEquals(seen, "uncaught", "catchNativeErrors in zlib_codec.ts can go");
  },
});

Deno.test({
  name: "valid zstd whose window is over 128 MiB is refused for its window, not as damaged",
  ignore: !hasZstd,
  async fn() {
    // What `printf '[1]' | zstd --long=N --no-check` writes. The sixth byte gives the window's size.
    const long = (log: number) =>
      concat([hex("28b52ffd00"), Uint8Array.of((log - 10) << 3), hex("1900005b315d")]);
    assertEquals(decode(await unpacked(long(27))), "[1]");
    for (const source of [long(28), split(long(30), 1), concat([zstd("[0]"), long(31)])]) {
      const { message } = await rejection(unpacked(source));
      assertMatch(message, /^The zstd data needs too large a window/);
    }
  },
});

Deno.test("decompress accepts zeros after the last gzip member, as gzip does", async () => {
  const padded = concat([gzip("1"), new Uint8Array(20)]);
  for (const size of [1, 100]) assertEquals(decode(await unpacked(split(padded, size))), "1");
});

Deno.test("decompress passes other input through", async () => {
  for (const text of ["", "[", "[*M", "[*M!", "(", "\x1f", "\x1f1", '{"a":1}']) {
    for (const source of [text, encode(text), reusing(encode(text), 1), ["", encode(""), text]]) {
      assertEquals(decode(await unpacked(source)), text);
    }
  }
  assertEquals(decode(await unpacked([encode("["), "1]"])), "[1]");
});

Deno.test({
  name: "decompress names zstd where the runtime has no decoder for it",
  ignore: hasZstd,
  async fn() {
    const source = probeSource([hex("28b52ffd2001090000a7")], "hang");
    const { message } = await rejection(unpacked(source.stream));
    assertMatch(message, /is zstd, and this runtime has no decoder/);
    assert(source.cancels.length === 1);
  },
});

Deno.test("bad compressed data in a request has the status 400", async () => {
  const request = new Request("http://localhost/", {
    method: "POST",
    body: gzip("1").slice(0, -1),
  });
  assertEquals((await rejection(unpacked(request))).status, 400);
});

Deno.test("preventCancel leaves open a request that has a Content-Encoding", async () => {
  for (const preventCancel of [false, true]) {
    let isCancelled = false;
    const body = new ReadableStream({
      start: (stream) => stream.enqueue(new Uint8Array(zlib.gzipSync("1\n2\n"))),
      cancel: () => void (isCancelled = true),
    });
    const init = { method: "POST", body, duplex: "half", headers: { "content-encoding": "gzip" } };
    const records = parseLines(new Request("http://localhost/", init), { preventCancel });
    assertEquals((await records.next()).value, 1);
    await records.return();
    await turn();
    assertEquals(isCancelled, !preventCancel);
  }
});
