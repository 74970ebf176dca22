import * as $ from "../codes.ts";
import { getRegister, setRegister } from "./registers.ts";

function byteAt(at: i32): i32 {
  return load<u8>(at, $.INPUT);
}

function isDigit(byte: i32): bool {
  return u32(byte - 48) < 10;
}

function skipDigits(at: i32): i32 {
  while (true) {
    const bytes = v128.load(at, $.INPUT);
    const others = i8x16.bitmask(i8x16.gt_s(i8x16.add(bytes, i8x16.splat(80)), i8x16.splat(-119)));
    if (others != 0) return at + ctz(others);
    at += 16;
  }
}

/** Sets the top bit of each of four bytes that is no hex digit, with no branch to mispredict. */
function nonHexDigits(bytes: i32): i32 {
  const low = bytes & 0x7f7f7f7f, folded = low | 0x20202020;
  const figures = low + 0x50505050 & ~(low + 0x46464646);
  const letters = folded + 0x1f1f1f1f & ~(folded + 0x19191919);
  return (bytes | ~(figures | letters)) & 0x80808080;
}

/** `tape` counts bytes here. */
function emit(tape: i32, kind: i32, start: i32, end: i32): i32 {
  store<i32>(tape, kind, $.OUTPUT);
  store<i32>(tape, start, $.OUTPUT + 4);
  store<i32>(tape, end, $.OUTPUT + 8);
  return tape + 12;
}

function fail(fault: i32, at: i32): void {
  setRegister($.R_FAULT, fault);
  setRegister($.R_FAULT_AT, at);
}

/**
 * The twin of ../portable/scan.ts, which explains the steps. The input must be followed by zeroes:
 * they stop every loop, so that only a stop has to compare with `end`. Positions on the tape have
 * `origin` added. Returns where it stopped.
 */
export function scan(end: i32, origin: i32, options: i32, maxDepth: i32, maxNumber: i32): i32 {
  const quote = i8x16.splat(34), backslash = i8x16.splat(92);
  const space = i8x16.splat(32), lastControl = i8x16.splat(31);
  const afterRoot = options & $.ALLOW_MULTIPLE_VALUES ? $.EXPECT_ROOT : $.EXPECT_END;
  let mode = getRegister($.R_MODE), expect = getRegister($.R_EXPECT);
  let depth = getRegister($.R_DEPTH), floor = depth;
  let start = getRegister($.R_TOKEN_START), complex = getRegister($.R_COMPLEX);
  let at = 0, tape = 0, lines = 0;
  setRegister($.R_LINE_START, 0);
  setRegister($.R_FAULT, $.NO_FAULT);

  while (true) {
    let kind = 0;
    if (mode == $.BETWEEN) {
      let byte = byteAt(at);
      if (byte == 10) {
        lines++;
        setRegister($.R_LINE_START, ++at);
        at += ctz(~i8x16.bitmask(i8x16.eq(v128.load(at, $.INPUT), space)));
        byte = byteAt(at);
      }
      start = origin + at;
      if (byte == 34) {
        if (expect > $.EXPECT_KEY) {
          fail($.BAD_TOKEN, at);
          break;
        }
        mode = $.IN_STRING;
        complex = 0;
        at++;
      } else if (byte <= 32) {
        if (byte == 32) at += ctz(~i8x16.bitmask(i8x16.eq(v128.load(at, $.INPUT), space)));
        else if (byte == 9 || byte == 13) at++;
        else if (byte != 10) {
          if (at < end) fail($.BAD_TOKEN, at);
          break;
        }
        continue;
      } else if ((isDigit(byte) || byte == 45) && expect <= $.EXPECT_ITEM) {
        mode = $.AT_FIRST_DIGIT;
        complex = 0;
        at += i32(byte == 45);
      } else if ((byte | 32) == 123 && expect <= $.EXPECT_ITEM) {
        if (depth >= maxDepth) {
          fail($.TOO_DEEP, at);
          break;
        }
        kind = i32(byte == 91);
        store<i32>(++depth << 2, tape >> 1 | kind, $.STACK);
        tape = emit(tape, kind, start, 0);
        expect = kind ? $.EXPECT_FIRST_ITEM : $.EXPECT_FIRST_KEY;
        at++;
        continue;
      } else if ((byte | 32) == 125) {
        const open = load<i32>(depth << 2, $.STACK);
        kind = i32(byte == 93);
        if (
          !(expect == $.EXPECT_COMMA || expect == $.EXPECT_FIRST_ITEM ||
            expect == $.EXPECT_FIRST_KEY ||
            (options & $.ALLOW_TRAILING_COMMAS &&
              (expect == $.EXPECT_ITEM || expect == $.EXPECT_KEY))) || (open & 1) != kind
        ) {
          fail($.BAD_TOKEN, at);
          break;
        }
        if (depth > floor) store<i32>(open >> 1 << 2, tape >> 2, $.OUTPUT + 8);
        else floor--;
        depth--;
        kind += $.END_OBJECT;
        at++;
      } else if (byte == 44 && expect == $.EXPECT_COMMA) {
        expect = load<i32>(depth << 2, $.STACK) & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY;
        at++;
        continue;
      } else if (byte == 58 && expect == $.EXPECT_COLON) {
        expect = $.EXPECT_MEMBER;
        at++;
        continue;
      } else if ((byte == 116 || byte == 102 || byte == 110) && expect <= $.EXPECT_ITEM) {
        kind = byte == 116 ? $.TRUE : byte == 102 ? $.FALSE : $.NULL;
        const word = byte == 116 ? 0x65757274 : byte == 102 ? 0x65736c61 : 0x6c6c756e;
        const from = at + i32(byte == 102);
        const wrong = load<i32>(from, $.INPUT) ^ word;
        if (wrong != 0) {
          if (from + (ctz(wrong) >> 3) < end) fail($.BAD_LITERAL, from + (ctz(wrong) >> 3));
          break;
        }
        at = from + 4;
      } else if (byte == 47 && options & $.ALLOW_COMMENTS) {
        const next = byteAt(at + 1);
        if (next != 47 && next != 42) {
          if (at + 1 < end) fail($.BAD_COMMENT, at + 1);
          break;
        }
        mode = next == 47 ? $.IN_LINE_COMMENT : $.IN_BLOCK_COMMENT;
        at += 2;
      } else {
        fail($.BAD_TOKEN, at);
        break;
      }
    }

    if (mode == $.IN_STRING) {
      let byte = 0;
      while (true) {
        // Where all that is not ASCII was escaped, one escape follows another and needs no search.
        if (byte != 92 || byteAt(at) != 92) {
          const bytes = v128.load(at, $.INPUT);
          const stops = i8x16.bitmask(v128.or(
            v128.or(i8x16.eq(bytes, quote), i8x16.eq(bytes, backslash)),
            i8x16.le_u(bytes, lastControl),
          ));
          if (stops == 0) {
            at += 16;
            continue;
          }
          at += ctz(stops);
          byte = byteAt(at);
          if (byte != 92) break;
        }
        const letter = byteAt(at + 1);
        let size = 1;
        if (letter == 117) {
          size = 6;
          const strays = nonHexDigits(load<u32>(at, $.INPUT + 2));
          if (strays != 0) {
            if (at + 2 + (ctz(strays) >> 3) < end) fail($.BAD_ESCAPE, at + 2 + (ctz(strays) >> 3));
            break;
          }
        } else if (
          letter == 110 || letter == 34 || letter == 92 || letter == 47 || letter == 114 ||
          letter == 116 || letter == 98 || letter == 102
        ) size = 2;
        if (size == 1) {
          if (at + 1 < end) fail($.BAD_ESCAPE, at + 1);
          break;
        }
        complex = $.COMPLEX;
        at += size;
      }
      if (byte != 34) {
        if (byte != 92 && at < end) fail($.BAD_CONTROL, at);
        break;
      }
      at++;
      mode = $.BETWEEN;
      if (expect >= $.EXPECT_FIRST_KEY) {
        tape = emit(tape, $.KEY | complex, start, origin + at);
        expect = $.EXPECT_COLON;
        // A colon nearly always follows at once, and taking it here saves a trip round the loop.
        if (byteAt(at) == 58) {
          expect = $.EXPECT_MEMBER;
          at++;
          if (byteAt(at) == 32) at++;
        }
        continue;
      }
      kind = $.STRING | complex;
    } else if (mode >= $.IN_LINE_COMMENT) {
      let byte = 0;
      for (; at < end; at++) {
        byte = byteAt(at);
        if (mode == $.IN_LINE_COMMENT) {
          if (byte == 10 || byte == 13) break;
        } else if (byte == 10) {
          lines++;
          setRegister($.R_LINE_START, at + 1);
        } else if (byte == 42 && (at + 1 == end || byteAt(at + 1) == 47)) break;
      }
      if (mode == $.IN_BLOCK_COMMENT) {
        if (at + 1 >= end) break;
        at += 2;
      } else if (at == end) break;
      if (options & $.EMIT_COMMENTS) tape = emit(tape, $.COMMENT, start, origin + at);
      mode = $.BETWEEN;
      continue;
    } else if (mode != $.BETWEEN) {
      if (mode == $.AT_FIRST_DIGIT && isDigit(byteAt(at))) {
        mode = byteAt(at++) == 48 ? $.AFTER_INTEGER : $.IN_INTEGER;
      }
      if (mode == $.IN_INTEGER) at = skipDigits(at);
      if ((mode == $.IN_INTEGER || mode == $.AFTER_INTEGER) && byteAt(at) == 46) {
        mode = $.AT_FRACTION;
        complex = $.COMPLEX;
        at++;
      }
      if (mode == $.AT_FRACTION && isDigit(byteAt(at))) mode = $.IN_FRACTION;
      if (mode == $.IN_FRACTION) at = skipDigits(at);
      let isWhole = mode == $.IN_INTEGER || mode == $.AFTER_INTEGER || mode == $.IN_FRACTION;
      let next = byteAt(at);
      if (next != 44 || !isWhole) {
        if (isWhole && (next | 32) == 101) {
          mode = $.AT_EXPONENT_SIGN;
          complex = $.COMPLEX;
          isWhole = false;
          next = byteAt(++at);
        }
        if (mode == $.AT_EXPONENT_SIGN && at < end) {
          mode = $.AT_EXPONENT;
          at += i32(next == 43 || next == 45);
        }
        if (mode == $.AT_EXPONENT && isDigit(byteAt(at))) mode = $.IN_EXPONENT;
        if (mode == $.IN_EXPONENT) {
          at = skipDigits(at);
          isWhole = true;
        }
        next = byteAt(at);
        isWhole = isWhole && at < end && !isDigit(next) && u32((next | 32) - 97) >= 26 &&
          next != 43 && next != 45 && next != 46;
      }
      if (origin + at - start > maxNumber) {
        fail($.NUMBER_TOO_LONG, at);
        break;
      }
      if (!isWhole) {
        if (at < end) fail($.BAD_NUMBER, at);
        break;
      }
      kind = $.NUMBER | complex;
      mode = $.BETWEEN;
    }

    tape = emit(tape, kind, start, origin + at);
    if (depth == 0) {
      expect = afterRoot;
    } else if (byteAt(at) == 44) {
      // The same short cut as for the colon.
      expect = load<i32>(depth << 2, $.STACK) & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY;
      at++;
    } else {
      expect = $.EXPECT_COMMA;
    }
  }

  setRegister($.R_MODE, mode);
  setRegister($.R_EXPECT, expect);
  setRegister($.R_DEPTH, depth);
  setRegister($.R_TOKEN_START, start);
  setRegister($.R_COMPLEX, complex);
  setRegister($.R_TAPE_LENGTH, tape >> 2);
  setRegister($.R_LINES, lines);
  return at;
}
