import { assertEquals } from "@std/assert";
import { Buffer, isUtf8 } from "node:buffer";
import fc from "fast-check";
import { MAX_INPUT } from "../../src/kernels/codes.ts";
import { ScanState } from "../../src/kernels/scan_state.ts";
import { bestKernels, readKernelsFor, useKernels } from "../../src/kernels/select.ts";
import { createSimdReadKernels, createSimdWriteKernels } from "../../src/kernels/simd.ts";
import { anyBytes, anyText, SEEDED } from "../support/arbitraries.ts";
import { decode, encode } from "../support/bytes.ts";
import { PATHS, portable, simd } from "../support/paths.ts";

Deno.test("SIMD is chosen, and the portable twins serve where it is refused", () => {
  const chosen = () => [readKernelsFor(MAX_INPUT).name, bestKernels().name];
  useKernels(undefined);
  assertEquals(chosen(), ["simd", "simd"]);
  const { Module } = WebAssembly;
  let attempts = 0;
  try {
    WebAssembly.Module = function () {
      attempts++;
      throw new WebAssembly.CompileError("refused");
    };
    useKernels(undefined);
    assertEquals(chosen(), ["portable", "portable"]);
    assertEquals(attempts, 1);
  } finally {
    WebAssembly.Module = Module;
    useKernels(undefined);
  }
});

Deno.test("both twins escape alike under every flag", () => {
  fc.assert(
    fc.property(anyText, fc.constantFrom(0, 1, 2, 3, 5, 6, 7, 12, 15), (text, flags) => {
      const bytes = encode(text);
      assertEquals(decode(simd.escape(bytes, flags)), decode(portable.escape(bytes, flags)));
      assertEquals(simd.escapeText(text, flags), portable.escapeText(text, flags));
    }),
    SEEDED,
  );
});

Deno.test("text is escaped as JSON.stringify does, however far apart its escapes are", () => {
  const gap = fc.oneof(fc.nat(3), fc.nat(70), fc.nat(600));
  const special = fc.constantFrom(...'"\\\b\t\n\v\f\r\0\x1f\x7f!#é');
  fc.assert(
    fc.property(
      fc.array(fc.tuple(gap, special), { maxLength: 80, size: "max" }),
      gap,
      (parts, rest) => {
        const text = parts.map(([size, last]) => "a".repeat(size) + last).join("") +
          "z".repeat(rest);
        for (const kernels of [simd, portable]) {
          assertEquals(`"${decode(kernels.escape(encode(text), 0))}"`, JSON.stringify(text));
          assertEquals(`"${decode(kernels.escapeText(text, 0))}"`, JSON.stringify(text));
        }
      },
    ),
    SEEDED,
  );
});

Deno.test("text with frequent escapes is spelled right, whatever their pattern and neighbours", () => {
  const short = '"\\\b\t\n\f\r';
  const patterns = Array.from({ length: 256 * 8 }, (_, i) => {
    return i >> 3 >> i % 8 & 1 ? short[i % 7] : String.fromCharCode(97 + i % 26);
  }).join("");
  const texts = Array.from({ length: 64 }, (_, shift) => '"'.repeat(64 + shift) + patterns);
  for (let point = 0; point < 256; point++) {
    const block = (at: number) => "\n".repeat(at) + String.fromCharCode(point).padEnd(64 - at, "a");
    texts.push('"'.repeat(64) + [0, 15, 23, 40, 63].map(block).join(""));
  }
  for (const text of texts) {
    assertEquals(`"${decode(simd.escape(encode(text), 0))}"`, JSON.stringify(text));
  }
});

Deno.test("the UTF-8 check agrees with the runtime's on every pair of edge bytes, anywhere", () => {
  const sets = [createSimdReadKernels(), createSimdWriteKernels(), portable];
  const edges = [0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1];
  edges.push(0xed, 0xee, 0xef, 0xf0, 0xf1, 0xf4, 0xf5, 0xff);
  for (const [first, second] of edges.flatMap((a) => edges.map((b) => [a, b]))) {
    for (const tail of [[], [0x80], [0xbf, 0x80], [0x80, 0x80, 0x80], [65, 0x80]]) {
      for (const [before, after] of [[0, 0], [14, 9], [61, 0], [62, 70], [63, 0], [63, 70]]) {
        const bytes = Uint8Array.of(
          ...Array(before).fill(65),
          first,
          second,
          ...tail,
          ...Array(after).fill(65),
        );
        const verdicts = sets.map((kernels) => kernels.isUtf8(bytes));
        assertEquals(verdicts, sets.map(() => isUtf8(bytes)), bytes.join());
      }
    }
  }
});

for (const [name, kernels] of Object.entries(PATHS)) {
  Deno.test(`base64 and hex equal the runtime's, and touch nothing around them (${name})`, () => {
    fc.assert(
      fc.property(anyBytes, fc.constantFrom("base64", "base64url", "hex"), (bytes, encoding) => {
        const groups = bytes.subarray(bytes.length % 3);
        const expected = Buffer.from(groups).toString(encoding);
        const target = encode("!".repeat(expected.length + 2));
        if (encoding === "hex") kernels.encodeHex(groups, target, 1);
        else kernels.encodeBase64(groups, encoding === "base64url", target, 1);
        assertEquals(decode(target), `!${expected}!`);
      }),
      SEEDED,
    );
  });
}

Deno.test("the largest input fits the kernels' memory at its worst", () => {
  assertEquals(decode(simd.escape(new Uint8Array(MAX_INPUT), 0)), "\\u0000".repeat(MAX_INPUT));
  assertEquals(portable.escapeText("\0".repeat(MAX_INPUT), 0).length, MAX_INPUT * 6);
  const [fast, plain] = [simd, portable].map((kernels) => {
    const state = new ScanState(0, Infinity, Infinity);
    const bytes = encode("[".repeat(MAX_INPUT * 3) + "]".repeat(MAX_INPUT));
    return [1, 2, 3, 4].map((part) => {
      kernels.scan(state, bytes, MAX_INPUT * part);
      return [state.fault, state.depth, state.tape.slice(0, state.tapeLength).join()];
    });
  });
  assertEquals(fast, plain);
  assertEquals(fast[3].slice(0, 2), [0, MAX_INPUT * 2]);
});

Deno.test("the twins decode base64 alike, with any byte in any lane and each alphabet", () => {
  const digits = encode(
    Buffer.from("Any sixty digits that both alphabets have.").toString("base64"),
  );
  for (const [digit62, digit63] of [[43, 47], [45, 95], [-1, -1]]) {
    for (let byte = 0; byte < 256; byte++) {
      for (const at of [0, 5, 15, 16, 34, digits.length - 1]) {
        const [fast, plain] = [simd, portable].map((kernels) => {
          const state = { digit62, digit63, bits: 0, digits: 0, written: 0 };
          const target = new Uint8Array(digits.length);
          const text = digits.slice().fill(byte === 92 ? 0 : byte, at, at + 1);
          return [kernels.decodeBase64(text, state, target), state.digits, target.join()].join();
        });
        assertEquals(fast, plain, `byte ${byte} at ${at}`);
      }
    }
  }
});

for (const [name, kernels] of Object.entries(PATHS)) {
  Deno.test(`base64 may have a raw line break inside a group that two pieces share (${name})`, () => {
    const bytes = Uint8Array.from({ length: 120 }, (_, index) => index * 7);
    const digits = Buffer.from(bytes).toString("base64");
    for (const lineBreak of ["\n", "\r\n", "\r\n\r\n"]) {
      for (let cut = 0; cut < 4; cut++) {
        for (let at = cut; at < 8; at++) {
          const rest = digits.slice(cut, at) + lineBreak + digits.slice(at);
          const state = { digit62: 43, digit63: 47, bits: 0, digits: 0, written: 0 };
          const target = new Uint8Array(bytes.length);
          for (const piece of [digits.slice(0, cut), rest]) {
            assertEquals(kernels.decodeBase64(encode(piece), state, target), piece.length);
          }
          assertEquals(target, bytes, `cut at ${cut}, line break at ${at}`);
        }
      }
    }
  });
}
