import * as ascii from "../../bytes/ascii.ts";
import { INPUT, OUTPUT, R_COLUMN, R_LINES, R_SKIMMED, R_VALUES } from "../codes.ts";
import { blockMask, lanes } from "./lanes.ts";
import { setRegister } from "./registers.ts";
import { lineStart } from "./spans.ts";
import { countBetween, countContinuations, endInput } from "./utf8.ts";

const EVEN_BITS: u64 = u64(0x55555555) << 32 | 0x55555555;

/**
 * Turns the input, which is "[" and then values with `separator` between them, into an array of
 * the whole values. It checks no grammar, which is left to `JSON.parse`.
 *
 * Returns the number of line feeds that were in the array. The registers get its size, its number
 * of values, and the lines and columns from `scanned` to its end. The size is 0 if it ends sooner.
 */
export function skim(
  length: i32,
  scanned: i32,
  separator: i32,
  maxDepth: i32,
  maxNumberLength: i32,
): i32 {
  endInput(length);
  const count = findSeparators(length, separator, maxDepth, maxNumberLength);
  const end = count > 0 ? load<i32>(count - 1 << 2, OUTPUT) + 1 : 0;
  setRegister(R_SKIMMED, end < scanned ? 0 : end);
  if (end < scanned) return 0;

  const lines = countLineFeeds(scanned, end), start = lines > 0 ? lineStart(end) : scanned;
  const allLines = countLineFeeds(0, scanned) + lines;
  setRegister(R_VALUES, count);
  setRegister(R_LINES, lines);
  setRegister(R_COLUMN, end - start - countContinuations(start, end));
  if (separator != ascii.COMMA) {
    for (let i = 0; i < count; i++) store<u8>(load<i32>(i << 2, OUTPUT), ascii.COMMA, INPUT);
  }
  store<u8>(end - 1, ascii.CLOSE_BRACKET, INPUT);
  return allLines;
}

/**
 * Lists in OUTPUT the positions of the separators that are outside the values, and returns their
 * number. It stops at the end of the array, and before a block that might exceed a limit.
 */
function findSeparators(length: i32, separator: i32, maxDepth: i32, maxNumberLength: i32): i32 {
  const quote = lanes(ascii.QUOTE), backslash = lanes(ascii.BACKSLASH);
  const open = lanes(ascii.OPEN_BRACE), close = lanes(ascii.CLOSE_BRACE);
  const caseBit = lanes(ascii.CASE_BIT), comma = lanes(ascii.COMMA), between = lanes(separator);
  let depth = -1, count = 0, numberBlocks = 0;
  // What the last block leaves to this one: all ones inside a string, and 1 inside an escape.
  let inString: u64 = 0, inEscape: u64 = 0;
  for (let block = 0; block < length; block += 64) {
    const a = v128.load(block, INPUT), b = v128.load(block, INPUT + 16);
    const c = v128.load(block, INPUT + 32), d = v128.load(block, INPUT + 48);
    let quotes = maskOf(quote, a, b, c, d) & ~inEscape;
    const backslashes = maskOf(backslash, a, b, c, d) & ~inEscape;
    // Adding its first bit to a run of backslashes sets the bit after the run. That byte is escaped
    // if the run is odd, which is if it starts on an even bit and ends on an odd one, or the
    // reverse.
    const starts = backslashes & ~(backslashes << 1);
    const afterEven = backslashes + (starts & EVEN_BITS);
    const afterOdd = backslashes + (starts & ~EVEN_BITS);
    quotes &= ~(afterEven & ~EVEN_BITS | afterOdd & EVEN_BITS);
    inEscape = u64(afterOdd < backslashes);

    const outside = ~(oddSoFar(quotes) ^ inString);
    inString = u64(i64(~outside) >> 63);
    // The case bit turns square brackets into braces.
    const e = v128.or(a, caseBit), f = v128.or(b, caseBit);
    const g = v128.or(c, caseBit), h = v128.or(d, caseBit);
    const opens = maskOf(open, e, f, g, h) & outside, closes = maskOf(close, e, f, g, h) & outside;

    const mayBeOneNumber = (~outside | quotes | opens | closes) == 0 &&
      (maskOf(comma, a, b, c, d) | maskOf(between, a, b, c, d)) == 0;
    numberBlocks = mayBeOneNumber ? numberBlocks + 1 : 0;
    const opened = i32(popcnt(opens)), closed = i32(popcnt(closes));
    if (depth + opened > maxDepth || (numberBlocks + 2) * 64 > maxNumberLength) break;
    if (depth > closed) {
      depth += opened - closed;
      continue;
    }

    const separators = maskOf(between, a, b, c, d) & outside;
    for (let marks = opens | closes | separators; marks != 0; marks &= marks - 1) {
      const bit = ctz(marks);
      depth += i32(opens >> bit & 1) - i32(closes >> bit & 1);
      if (depth < 0) return count;
      store<i32>(count << 2, block + i32(bit), OUTPUT);
      count += i32(separators >> bit) & i32(depth == 0);
    }
  }
  return count;
}

/** A bit for each of 64 bytes that equals `byte`. @inline */
function maskOf(byte: v128, a: v128, b: v128, c: v128, d: v128): u64 {
  return blockMask(i8x16.eq(a, byte), i8x16.eq(b, byte), i8x16.eq(c, byte), i8x16.eq(d, byte));
}

/** Sets each bit up to which an odd number of `bits` are set. @inline */
function oddSoFar(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ bits << 32;
}

function countLineFeeds(start: i32, end: i32): i32 {
  return countBetween(start, end, ascii.LINE_FEED, ascii.LINE_FEED);
}
