import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { wholeSequencesEnd } from "../../src/bytes/utf8.ts";
import * as $ from "../../src/kernels/codes.ts";
import { ScanState } from "../../src/kernels/scan_state.ts";
import { anySizes, SEEDED } from "../support/arbitraries.ts";
import { decode, encode } from "../support/bytes.ts";
import { portable, simd } from "../support/paths.ts";
import { anyInput, anyOptions, observe, scanAll, steps } from "./scan_inputs.ts";

const MANY = { ...SEEDED, numRuns: 500 };

Deno.test("the twins agree under every option and limit, in any pieces, and can take turns", () => {
  const limit = fc.oneof(fc.constant(Infinity), fc.constant(Infinity), fc.nat(12));
  const anyLimits = fc.tuple(limit, limit);
  fc.assert(
    fc.property(anyInput, anyOptions, anySizes, anyLimits, (bytes, options, sizes, limits) => {
      const expected = observe(scanAll([steps], bytes, options, undefined, limits));
      for (const twins of [[simd], [portable], [simd, portable]]) {
        assertEquals(observe(scanAll(twins, bytes, options, undefined, limits)), expected);
        assertEquals(observe(scanAll(twins, bytes, options, sizes, limits)), expected);
      }
    }),
    MANY,
  );
});

/** The value that the tape spells, built from its kinds, spans and links alone. */
function build({ tape }, bytes, at = 0) {
  const kind = tape[at] & $.KIND_MASK;
  if (kind > $.BEGIN_ARRAY) {
    const text = decode(bytes.subarray(tape[at + 1], tape[at + 2]));
    const value = JSON.parse(text);
    const literal = { true: $.TRUE, false: $.FALSE, null: $.NULL }[text];
    if (typeof value === "string") assertEquals(tape[at] >= $.COMPLEX, text.includes("\\"));
    else assertEquals(tape[at], literal ?? $.NUMBER | (/[.e]/i.test(text) ? $.COMPLEX : 0));
    return value;
  }
  const parts = [];
  for (let next = at + 3; next < tape[at + 2];) {
    const isKey = kind === $.BEGIN_OBJECT && parts.length % 2 === 0;
    assertEquals((tape[next] & $.KIND_MASK) === $.KEY, isKey);
    parts.push(build({ tape }, bytes, next));
    next = (tape[next] <= $.BEGIN_ARRAY ? tape[next + 2] : next) + 3;
  }
  assertEquals(tape[tape[at + 2]], kind + $.END_OBJECT);
  if (kind === $.BEGIN_ARRAY) return parts;
  return Object.fromEntries(parts.flatMap((key, i) => i % 2 ? [] : [[key, parts[i + 1]]]));
}

function parse(bytes) {
  try {
    return [JSON.parse(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes))];
  } catch {
    return undefined;
  }
}

function isWhole(state, bytes) {
  return !state.fault && state.stop === bytes.length && state.mode === $.BETWEEN &&
    state.expect === $.EXPECT_END;
}

/** The texts of the tokens, then the fault and its place. The same for each twin and each split. */
function outcome(text, options) {
  const bytes = encode(text);
  const state = scanAll([portable], bytes, options);
  for (const twin of [simd, portable]) {
    for (let size = 1; size <= bytes.length; size++) {
      assertEquals(observe(scanAll([twin], bytes, options, [size])), observe(state), text);
    }
  }
  const tokens = [];
  for (let at = 0; at < state.tapeLength; at += $.ENTRY_SIZE) {
    const [kind, start, end] = state.tape.slice(at);
    tokens.push(decode(bytes.subarray(start, kind <= $.BEGIN_ARRAY ? start + 1 : end)));
  }
  return { state, tokens: tokens.join(" "), fault: state.fault && [state.fault, state.faultAt] };
}

for (const [name, twin] of Object.entries({ simd, portable })) {
  Deno.test(`the scan takes what JSON.parse takes, and its tape spells the value (${name})`, () => {
    fc.assert(
      fc.property(anyInput, anySizes, (bytes, sizes) => {
        const state = scanAll([twin], bytes, 0, sizes);
        assertEquals(isWhole(state, bytes) ? [build(state, bytes)] : undefined, parse(bytes));
      }),
      MANY,
    );
  });

  Deno.test(`a lenient scan marks as odd just what JSON.parse refuses (${name})`, () => {
    const lenient = $.ALLOW_COMMENTS | $.ALLOW_TRAILING_COMMAS | $.ALLOW_NON_FINITE |
      $.ALLOW_CONTROL_CHARACTERS;
    fc.assert(
      fc.property(anyInput, anySizes, (bytes, sizes) => {
        const state = scanAll([twin], bytes, lenient, sizes);
        if (isWhole(state, bytes)) assertEquals(state.nonStrictAt < 0, parse(bytes) !== undefined);
      }),
      MANY,
    );
  });

  Deno.test(`the line and column are those of the stop, after a fault too (${name})`, () => {
    fc.assert(
      fc.property(anyInput, anyOptions, anySizes, (bytes, options, sizes) => {
        const { line, column, stop, fault, faultAt } = scanAll([twin], bytes, options, sizes);
        const lines = decode(bytes.subarray(0, stop)).split("\n");
        assertEquals([line, column], [lines.length - 1, [...lines.at(-1)].length]);
        assert(!fault || stop <= faultAt);
      }),
      MANY,
    );
  });

  Deno.test(`restarting after each bad line leaves the lines that JSON.parse takes (${name})`, () => {
    fc.assert(
      fc.property(anyInput, (input) => {
        const bytes = Uint8Array.from([...input, 10]);
        const state = new ScanState($.RECORD_LINES, Infinity, Infinity);
        for (twin.scan(state, bytes, bytes.length); state.fault;) {
          state.cutTape(state.recordTape);
          state.restart(bytes.indexOf(10, state.faultAt) + 1);
          twin.scan(state, bytes, bytes.length);
        }
        const found = [];
        for (let at = 0; at < state.tapeLength; at += 3) {
          found.push(build(state, bytes, at));
          if (state.tape[at] <= $.BEGIN_ARRAY) at = state.tape[at + 2];
        }
        const lines = Buffer.from(bytes).toString("latin1").split("\n");
        assertEquals(found, lines.flatMap((line) => parse(Buffer.from(line, "latin1")) ?? []));
        assertEquals([state.recordTape, state.recordStart], [state.tapeLength, bytes.length]);
      }),
      MANY,
    );
  });

  Deno.test(`dropping tape and bytes between scans changes nothing but positions (${name})`, () => {
    fc.assert(
      fc.property(anyInput, anyOptions, anySizes, fc.nat(4), (bytes, options, sizes, kept) => {
        const state = new ScanState(options, Infinity, Infinity);
        let dropped = 0, base = 0;
        for (let end = 0, turn = 0; end < bytes.length && !state.fault; turn++) {
          const length = Math.max(state.tapeLength - kept * $.ENTRY_SIZE, 0);
          state.dropTape(length);
          dropped += length;
          base += state.stop;
          state.shiftBytes(state.stop);
          end = Math.min(end + sizes[turn % sizes.length], bytes.length);
          twin.scan(state, bytes.subarray(base), wholeSequencesEnd(bytes, base, end) - base);

          const whole = new ScanState(options, Infinity, Infinity);
          portable.scan(whole, bytes, wholeSequencesEnd(bytes, base, end));
          const restored = state.tape.slice(0, state.tapeLength).map((value, at, tape) => {
            if (at % 3 === 0) return value;
            return at % 3 === 2 && tape[at - 2] <= $.BEGIN_ARRAY
              ? value && value + dropped
              : value + base;
          });
          assertEquals(restored, whole.tape.slice(dropped, whole.tapeLength));
          assertEquals(
            [state.fault, state.stop + base, state.recordStart + base, state.recordTape],
            [whole.fault, whole.stop, whole.recordStart, Math.max(whole.recordTape - dropped, 0)],
          );
          assertEquals(Math.max(state.nonStrictAt + base, -1), whole.nonStrictAt);
        }
      }),
      SEEDED,
    );
  });

  Deno.test(`a cut tape has no link past its end, and gets none later (${name})`, () => {
    const bytes = encode("[[1,2],[3],[4]]");
    const state = new ScanState(0, Infinity, Infinity);
    twin.scan(state, bytes, 9);
    state.cutTape(9);
    assertEquals([state.tape[2], state.tape[5]], [0, 0]);
    state.dropTape(3);
    twin.scan(state, bytes, bytes.length);
    const entries = [
      [$.BEGIN_ARRAY, 1, 0],
      [$.NUMBER, 2, 3],
      [$.NUMBER, 8, 9],
      [$.END_ARRAY, 9, 10],
      [$.BEGIN_ARRAY, 11, 18],
      [$.NUMBER, 12, 13],
      [$.END_ARRAY, 13, 14],
      [$.END_ARRAY, 14, 15],
    ];
    assertEquals([...state.tape.slice(0, state.tapeLength)], entries.flat());
  });

  Deno.test(`positions stay negative however many bytes a string runs on for (${name})`, () => {
    const state = new ScanState($.ALLOW_NON_FINITE, Infinity, Infinity);
    twin.scan(state, encode('[NaN,"a'), 7);
    for (let i = 0; i < 9; i++) {
      state.stop = 2 ** 29;
      state.shiftBytes(2 ** 29);
    }
    twin.scan(state, encode('"]'), 2);
    assert([state.nonStrictAt, state.tape[1], state.tape[5], state.tape[7]].every((at) => at < 0));
    assertEquals([state.tape[2], state.tape[8], state.depth], [9, 1, 0]);
  });
}

Deno.test("NaN and the infinities are numbers only where they are allowed", () => {
  const { tokens, state } = outcome("[NaN,Infinity,-Infinity]", $.ALLOW_NON_FINITE);
  assertEquals(tokens, "[ NaN Infinity -Infinity ]");
  assertEquals([3, 6, 9].map((at) => state.tape[at]), Array(3).fill($.NUMBER | $.COMPLEX));
  assertEquals(state.nonStrictAt, 14);
  assertEquals(outcome("[-NaN]", $.ALLOW_NON_FINITE).fault, [$.BAD_NUMBER, 2]);
  assertEquals(outcome("[-Inf]", $.ALLOW_NON_FINITE).fault, [$.BAD_LITERAL, 5]);
  assertEquals(outcome("[NaN]", 0).fault, [$.BAD_TOKEN, 1]);
  assertEquals(outcome("[-Infinity]", 0).fault, [$.BAD_NUMBER, 2]);
});

Deno.test("raw control characters make a string complex, and their line feeds count", () => {
  const { state } = outcome('{"\0":"a\nb"}', $.ALLOW_CONTROL_CHARACTERS);
  assertEquals([state.tape[3], state.tape[6]], [$.KEY | $.COMPLEX, $.STRING | $.COMPLEX]);
  assertEquals([state.fault, state.line, state.column, state.nonStrictAt], [$.NO_FAULT, 1, 3, 7]);
});

Deno.test("a literal may follow a root number at once, and nothing else that runs on may", () => {
  const options = $.ALLOW_MULTIPLE_VALUES;
  assertEquals(outcome("7true7null1.5false", options).tokens, "7 true 7 null 1.5 false");
  for (const text of ["7x", "7-1", "07", "7N"]) {
    assertEquals(outcome(text, options).fault, [$.BAD_NUMBER, 1]);
  }
  assertEquals(outcome("[7true]", options).fault, [$.BAD_NUMBER, 2]);
  assertEquals(outcome("7true", 0).fault, [$.BAD_NUMBER, 1]);
});

Deno.test("a separator inside a value cuts its record, whatever else is allowed", () => {
  const starts = ["[", "[1", '{"a"', '{"a":', '"a', '"\\', '"\\u0', "-", "1.", "1e", "tr", "/* "];
  for (const start of starts) {
    const cut = [$.RECORD_CUT, start.length + 1];
    assertEquals(outcome(` ${start}\n1`, 63 | $.RECORD_LINES).fault, cut, start);
    assertEquals(outcome(`\x1e${start}\x1e1`, 63 | $.RECORD_SEQUENCE).fault, cut, start);
  }
});

Deno.test("each line that is not blank is one value", () => {
  const { tokens, state } = outcome('1\r\n\n \n[true]\n"a', $.RECORD_LINES);
  assertEquals(tokens, "1 [ true ]");
  assertEquals([state.recordTape, state.recordStart, state.recordLine], [12, 13, 4]);
  assertEquals(state.nonStrictAt, -1);
  assertEquals(outcome("2024 12", $.RECORD_LINES).fault, [$.BAD_TOKEN, 5]);
  assertEquals(outcome("1\n\ufeff2", $.RECORD_LINES).fault, [$.BAD_TOKEN, 2]);
});

Deno.test("each record of a sequence begins with U+001E, and a bare scalar needs white space", () => {
  const { tokens, state } = outcome('\n\x1e\x1e[\n1]\x1e"a"\x1enull \x1e2\n', $.RECORD_SEQUENCE);
  assertEquals(tokens, '[ 1 ] "a" null 2');
  assertEquals([state.recordTape, state.recordStart, state.recordLine], [15, 18, 2]);
  assertEquals([state.expect, state.nonStrictAt], [$.EXPECT_SEPARATOR, -1]);
  assertEquals(outcome("1", $.RECORD_SEQUENCE).fault, [$.BAD_TOKEN, 0]);
  assertEquals(outcome("\x1e1\n2", $.RECORD_SEQUENCE).fault, [$.BAD_TOKEN, 3]);
  assertEquals(outcome("\x1e12\x1e", $.RECORD_SEQUENCE).fault, [$.RECORD_CUT, 3]);
  assertEquals(outcome("\x1etrue\x1e", $.RECORD_SEQUENCE).fault, [$.RECORD_CUT, 5]);
});

Deno.test("one call scans far more than the kernels' memory holds", () => {
  const bytes = encode('{"é":[1.5,"😀\\n",null]}\n'.repeat(9000));
  const [fast, plain] = [simd, portable].map((twin) => scanAll([twin], bytes, $.RECORD_LINES));
  assertEquals(observe(fast), observe(plain));
  assertEquals([fast.recordLine, fast.recordTape], [9000, 9000 * 8 * $.ENTRY_SIZE]);
});

Deno.test("with any one byte changed, the fast paths agree with the steps and with JSON.parse", () => {
  const sample = encode(
    '{"a": [0,-12.50e+3,true,false,null,{},[]],\r\n\t"\\u00E9\\n" : "é€\u0800\ud7ff😀\u{10ffff}\\/",\n' +
      `  "b":{"c":1E9\n  }}${" ".repeat(40)}`,
  );
  for (let at = 0; at < sample.length - 39; at++) {
    for (let byte = 0; byte < 256; byte++) {
      const bytes = sample.slice().fill(byte, at, at + 1);
      const states = [steps, simd, portable].map((twin) => scanAll([twin], bytes, 0));
      const [plain, ...fast] = states.map((state) => JSON.stringify(observe(state)));
      assert(fast.every((seen) => seen === plain), `${byte} at ${at}`);
      assertEquals(isWhole(states[0], bytes), parse(bytes) !== undefined, `${byte} at ${at}`);
    }
  }
});
