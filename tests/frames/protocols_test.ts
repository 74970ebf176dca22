import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { FrameError, FrameReader, FrameWriter, LimitError, PipeReader } from "../../mod.ts";
import { FrameScanner } from "../../src/frames/frame_scanner.ts";
import { concat, decode, encode, noise, split, toArray } from "../support/bytes.ts";
import { probeSink, probeSource, rejection } from "../support/probes.ts";

const HEADERS = { prefix: "content-length" };
const POSTGRES = { prefix: { size: 4, offset: 1, adjust: -4 } };

async function framed(bodies: Uint8Array[], options) {
  const sink = probeSink();
  const writer = new FrameWriter(sink.stream, options);
  for (const body of bodies) await writer.write(body);
  await writer.close();
  return sink.bytes();
}

/** A frame as Node's `Buffer` writes it. */
function expectedFrame(body: Uint8Array, { size, littleEndian, offset, adjust }) {
  const length = Buffer.alloc(8);
  length.writeBigUInt64BE(BigInt(body.length - offset - adjust));
  const field = length.subarray(8 - size);
  if (littleEndian) field.reverse();
  return concat([body.subarray(0, offset), field, body.subarray(offset)]);
}

/** The error for `input`, which must be the same however that is cut, and need no more input. */
async function errorFor(input: Uint8Array, options) {
  const errors = await Promise.all(
    [1, 7, input.length].map((size) =>
      rejection(toArray(new FrameReader(probeSource(split(input, size), "hang").stream, options)))
    ),
  );
  assertEquals(new Set(errors.map(String)).size, 1);
  return errors[0];
}

Deno.test("every length field is written and read as described", async () => {
  for (const size of [1, 2, 3, 4, 8]) {
    for (const littleEndian of [false, true]) {
      for (const [offset, adjust] of [[0, 0], [1, 0], [0, -size], [3, 2], [60, -60 - size]]) {
        const prefix = { size, littleEndian, offset, adjust };
        const least = offset + Math.max(adjust, 0);
        const bodies = [0, 1, 180, 0, size > 1 ? 700 : 9].map((more) => noise(least + more, 5));
        const bytes = concat(bodies.map((body) => expectedFrame(body, prefix)));
        assertEquals(await framed(bodies, { prefix }), bytes);
        for (const step of [3, 100, bytes.length]) {
          const chunks = split(bytes, step);
          assertEquals(await toArray(new FrameReader(chunks, { prefix })), bodies);
          assertEquals(concat(chunks), concat(bodies.map((body) => expectedFrame(body, prefix))));
        }
      }
    }
  }
});

Deno.test("huge frames of other protocols keep their order and their first bytes", async () => {
  const bodies = [noise(5), noise(300_000), noise(1), noise(65_537)];
  for (const options of [HEADERS, POSTGRES]) {
    const chunks = split(await framed(bodies, options), 70_000);
    assertEquals(await toArray(new FrameReader(chunks, options)), bodies);
  }
});

Deno.test("a length that is too small or too large fails at the prefix", async () => {
  const small = await errorFor(encode("Z\0\0\0\x05IQ\0\0\0\x03"), POSTGRES);
  assertEquals([small.code, small.offset], ["bad-prefix", 6]);
  assertEquals(small.message, "The frame at byte 6 states a length of 3, expected at least 4");
  for (const bytes of [Array(8).fill(255), [0, 0, 0, 1, 0, 0, 0, 1]]) {
    const options = { prefix: { size: 8 }, maxFrameSize: Infinity };
    assert(await errorFor(Uint8Array.from(bytes), options) instanceof LimitError);
  }
  const kept = await errorFor(encode("Q\0\0\0\x06"), { ...POSTGRES, maxFrameSize: 2 });
  assert(kept.message.includes("of 3 bytes"));
  for (const length of ["67108865", "9".repeat(400)]) {
    const error = await errorFor(encode(`Content-Length: ${length}\r\n\r\n`), HEADERS);
    assert(error instanceof LimitError);
  }
});

Deno.test("a body that the length field can't state is refused, and changes nothing", async () => {
  const sink = probeSink();
  const writer = new FrameWriter(sink.stream, { prefix: { size: 1, offset: 1, adjust: 1 } });
  await assertRejects(() => writer.write(noise(258)), RangeError, "at most 257 bytes, got 258");
  await assertRejects(() => writer.write(noise(99_999)), RangeError, "at most 257");
  await assertRejects(() => writer.write(noise(1)), RangeError, "at least 2 bytes, got 1");
  await writer.write(Uint8Array.of(7, 8));
  await writer.close();
  assertEquals(sink.bytes(), Uint8Array.of(7, 0, 8));
  await assertRejects(() => framed([noise(0)], POSTGRES), RangeError, "at least 1");
});

Deno.test("a bad description or a mistyped option leaves the source and the sink alone", () => {
  const cases = [
    [{ prefix: {} }, "prefix.size"],
    [{ prefix: { size: 5 } }, "prefix.size"],
    [{ prefix: { size: 4, offset: -1 } }, "prefix.offset"],
    [{ prefix: { size: 4, adjust: 0.5 } }, "prefix.adjust"],
    [{ prefix: { size: 4, littleEndian: "false" } }, "prefix.littleEndian"],
    [{ prefix: { size: 4, endian: "little" } }, "littleEndian"],
    [{ prefix: "Content-Length" }, '"content-length"'],
    [{ maxframesize: 5 }, "maxFrameSize"],
    [{ signal: new AbortController() }, "AbortSignal"],
  ];
  for (const [options, words] of cases) {
    const { readable, writable } = new TransformStream();
    assertThrows(() => new FrameReader(readable, options), Error, words);
    assertThrows(() => new FrameWriter(writable, options), Error, words);
    assert(!readable.locked && !writable.locked);
  }
});

Deno.test("Content-Length counts bytes, in any letter case and among other headers", async () => {
  assertEquals(decode(await framed([encode('"é"')], HEADERS)), 'Content-Length: 4\r\n\r\n"é"');
  const input = encode(
    "Content-Length: 4\r\n\r\n\r\n\r\n" +
      "Content-Type: application/vscode-jsonrpc; charset=utf-8\r\ncontent-length:0\r\n\r\n" +
      "CONTENT-LENGTH:\t02 \r\nX-Content-Length: 9\r\nContent-Length: 2\r\nEmpty:\r\n\r\né",
  );
  for (let size = 1; size <= input.length; size++) {
    const bodies = await toArray(new FrameReader(split(input, size), HEADERS));
    assertEquals(bodies.map(decode), ["\r\n\r\n", "", "é"]);
  }
});

Deno.test("a bad header fails at once, and says what is wrong", async () => {
  const cases = {
    "Server started": 'expected "Name: value", got "Server "',
    '{"id":1}': 'expected "Name: value", got "{"',
    ": 1\r\n": '"Name: value"',
    "Content-Length\r\n": '"Name: value"',
    "Content-Length: 2\n\n{}": "ends in CR LF",
    "Content-Length: 2\r\r": "ends in CR LF",
    "\r\n": "no Content-Length",
    "Content-Type: x\r\n\r\n": "no Content-Length",
    "Content-Length: 1\r\nContent-Length: 2\r\n": "two lengths, 1 and 2",
    ["A: b\r\n".repeat(1400)]: "more than 8192 bytes",
  };
  for (const length of ["", "-1", "+1", "1.0", "0x10", "1e3", "1 2", "2, 2"]) {
    cases[`Content-Length: ${length}\r\n`] = "decimal digits";
  }
  for (const [text, words] of Object.entries(cases)) {
    const error = await errorFor(encode(`Content-Length: 1\r\n\r\n7${text}`), HEADERS);
    assertEquals([error.code, error.offset], ["bad-prefix", 22]);
    assert(error.message.includes(words), error.message);
  }
});

Deno.test("a cut inside a frame of another protocol is an error", async () => {
  for (const options of [HEADERS, POSTGRES]) {
    const bytes = await framed([noise(3)], options);
    for (let cut = 1; cut < bytes.length; cut++) {
      const reader = new FrameReader(bytes.slice(0, cut), options);
      assertEquals((await assertRejects(() => reader.read(), FrameError)).code, "truncated");
    }
  }
});

Deno.test("with preventCancel, a protocol can change its prefix between frames", async () => {
  const input = encode("\0\0\0\x06hiQ\0\0\0\x05aContent-Length: 1\r\n\r\nb");
  for (const size of [1, 4, 99]) {
    const source = PipeReader.from(split(input, size));
    const bodies = [];
    for (const options of [{ prefix: { size: 4, adjust: -4 } }, POSTGRES, HEADERS]) {
      using reader = new FrameReader(source, { ...options, preventCancel: true });
      bodies.push(await reader.read());
    }
    assertEquals(bodies.map(decode), ["hi", "Qa", "b"]);
  }
});

Deno.test("the scanner can pass over a frame that it has refused", async () => {
  const bytes = await framed([noise(50), Uint8Array.of(7)], {});
  for (const size of [1, 3, 20, 99]) {
    const rules = { prefix: "u32le", limit: 10, refuse: () => new Error("refused") };
    const scanner = new FrameScanner(split(bytes, size), rules);
    assertThrows(() => scanner.next(), Error, "refused");
    assertEquals([scanner.peek(0), scanner.discard(54), scanner.offset], [50, 54, 54]);
    assert(scanner.next());
    assertEquals(scanner.bytes.slice(scanner.start, scanner.end), Uint8Array.of(7));
    assertEquals([scanner.discard(1), scanner.isEnded], [0, true]);
  }
});
