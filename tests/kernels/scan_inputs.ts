/** Seeded inputs for the scan, and a way to run it piece by piece. */
import fc from "fast-check";
import { wholeSequencesEnd } from "../../src/bytes/utf8.ts";
import * as $ from "../../src/kernels/codes.ts";
import { scan, scanEnd } from "../../src/kernels/portable/scan.ts";
import { ScanState } from "../../src/kernels/scan_state.ts";
import { anyJson } from "../support/arbitraries.ts";
import { encode } from "../support/bytes.ts";

/** The named steps alone, with no fast path. */
export const steps = { scan };

const scrap = fc.constantFrom(
  ...'{}[]",:\\/*-+.eE019 \t\r\n\n\x1e\x1e\x00\x0c\x1a\x7f\ufeffé😀u',
  ...["true", "false", "null", "NaN", "Infinity", "-Infinity", "//", "/*", "*/", "/* c */"],
  ...["// c\n", ",]", ",}", "\\u00e9", "\\n", "\\\\", '\\"', "1.5e+3", "\r\n", "\n\x1e"],
);

const stray = fc.constantFrom([0x80], [0xc3], [0xe2, 0x82], [0xed, 0xa0, 0x80], [0xff]);
const addition = fc.oneof({ weight: 9, arbitrary: scrap.map(encode) }, {
  weight: 1,
  arbitrary: stray,
});

const document = fc.tuple(anyJson, fc.constantFrom(0, 0, 1, "\t", 10))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

/** One or more documents with a few bytes changed, or mere scraps. */
export const anyInput = fc.tuple(
  fc.oneof(
    document,
    fc.array(document, { maxLength: 6 }).map((all) => `[${all}]`),
    fc.array(anyJson, { maxLength: 6 }).map((all) => all.map((v) => JSON.stringify(v)).join("\n")),
    fc.array(document, { maxLength: 6 }).map((all) => all.map((text) => `\x1e${text}\n`).join("")),
    fc.array(scrap, { maxLength: 8 }).map((all) => all.join("")),
  ),
  fc.array(fc.tuple(fc.nat(), fc.nat(2), addition), { maxLength: 2 }),
  // The portable fast path leaves the last bytes of a piece to the steps.
  fc.constantFrom("", " ".repeat(64)),
).map(([text, edits, padding]) => {
  let bytes = encode(text);
  for (const [place, removed, added] of edits) {
    const at = place % (bytes.length + 1);
    bytes = Uint8Array.from([
      ...bytes.slice(0, at),
      ...added,
      ...bytes.slice(at + removed),
    ]);
  }
  return Uint8Array.from([...bytes, ...encode(padding)]);
});

export const anyOptions = fc.tuple(
  fc.oneof(fc.constant(0), fc.nat(63)),
  fc.constantFrom(0, 0, $.RECORD_LINES, $.RECORD_SEQUENCE),
).map(([allowed, records]) => allowed | records);

/** All that a caller may read of a state. */
export function observe(state) {
  const { tape, tapeLength, stack, depth, mode, fault, faultAt, tokenStart, complex } = state;
  const { expect, stop, line, column, nonStrictAt, recordTape, recordStart, recordLine } = state;
  return {
    tape: tape.slice(0, tapeLength).join(),
    stack: stack.slice(1, depth + 1).join(),
    token: fault === $.NUMBER_TOO_LONG ? [tokenStart] : mode && [mode, tokenStart, complex],
    fault: fault && [fault, faultAt],
    ...{ expect, stop, line, column, nonStrictAt, recordTape, recordStart, recordLine },
  };
}

/** Scans `bytes` in pieces of the given sizes, each by the next of `twins`, and then ends. */
export function scanAll(twins, bytes, options, sizes = [Infinity], limits = [Infinity, Infinity]) {
  const state = new ScanState(options, ...limits);
  for (let end = 0, turn = 0; end < bytes.length; turn++) {
    end = Math.min(end + sizes[turn % sizes.length], bytes.length);
    const wholeEnd = end < bytes.length ? wholeSequencesEnd(bytes, state.stop, end) : end;
    twins[turn % twins.length].scan(state, bytes, wholeEnd);
  }
  if (state.stop === bytes.length) scanEnd(state);
  return state;
}
