/** Constants of the SIMD and portable kernels. This file is valid TypeScript and AssemblyScript. */

/**
 * The largest input for one call of a kernel: a 64 KiB piece, plus bytes left over from the
 * previous piece.
 */
export const MAX_INPUT = 65536 + 64;

// The addresses of the areas in WebAssembly's memory. There are zeroes before the input, and
// padding after every area, so that a vector may be loaded or stored across either end.
export const REGISTERS = 0;
export const INPUT = 256;
/** A bit for each byte of the input: whether it is a quote, a backslash or a control character. */
export const TEXT_STOPS = INPUT + MAX_INPUT + 256;
/** A bit for each byte of the input: whether it is a space or a tab. */
export const BLANKS = TEXT_STOPS + MAX_INPUT / 8 + 248;
/** For each depth, the last indent seen. It is only used as a guess, so stale values do no harm. */
export const INDENTS = BLANKS + MAX_INPUT / 8 + 248;
/**
 * An eight-byte entry for each byte value. The entry starts with the text that stands for the byte
 * in a JSON string, and its last byte is that text's length.
 */
export const ESCAPES = INDENTS + 256;
/** For each byte below 16, the XOR mask that gives the letter of its short escape, or 0. */
export const LETTERS = ESCAPES + 256 * 8;
/** The shuffle patterns of `spread` in assembly/escape.ts: 256 for each half of a vector. */
export const SPREADS = LETTERS + 256;
/** For each depth, an entry for the open container: see `stackEntry` in assembly/scan_state.ts. */
export const STACK = SPREADS + 2 * 256 * 16;
/** For each container that an earlier scan left open, the tape position of its closing bracket. */
export const CLOSERS = STACK + MAX_INPUT * 8 + 256;
export const OUTPUT = CLOSERS + MAX_INPUT * 4 + 256;
export const MEMORY_SIZE = OUTPUT + MAX_INPUT * 12 + 256;

// Flags for `escape`. With none, it escapes what `JSON.stringify` does.
export const ESCAPE_HTML = 1;
export const ESCAPE_ASCII = 2;
/** The input is JSON already: leave its quotes, backslashes and white space alone. */
export const ESCAPE_RAW = 4;
/** With `ESCAPE_RAW`: drop line breaks. */
export const ESCAPE_ONE_LINE = 8;

// The kinds of token. A scan records each token as an entry on the *tape*, an array of integers. An
// entry is three integers: kind, start and end. For an opening bracket, the third integer is
// instead the tape position of the closing bracket, or 0 until that bracket is seen.
export const ENTRY_SIZE = 3;
export const BEGIN_OBJECT = 0;
export const BEGIN_ARRAY = 1;
export const END_OBJECT = 2;
export const END_ARRAY = 3;
export const KEY = 4;
export const STRING = 5;
export const NUMBER = 6;
export const TRUE = 7;
export const FALSE = 8;
export const NULL = 9;
export const COMMENT = 10;
export const KIND_MASK = 15;
/**
 * A flag added to a kind. For a string or key, it means an escape or a raw control character. For a
 * number, it means a fraction, an exponent, `NaN` or an infinity.
 */
export const COMPLEX = 16;

// What the grammar expects next. The codes up to `EXPECT_ITEM` all expect a value. `EXPECT_MEMBER`
// is the value after a colon.
export const EXPECT_ROOT = 0;
export const EXPECT_MEMBER = 1;
export const EXPECT_FIRST_ITEM = 2;
export const EXPECT_ITEM = 3;
export const EXPECT_FIRST_KEY = 4;
export const EXPECT_KEY = 5;
export const EXPECT_COLON = 6;
export const EXPECT_COMMA = 7;
export const EXPECT_END = 8;
/** With `RECORD_SEQUENCE`: the U+001E that begins a record. */
export const EXPECT_SEPARATOR = 9;

// The scan's *mode* says which part of a token it is in. A number's modes are listed in the order
// in which its parts appear.
export const BETWEEN = 0;
export const IN_STRING = 1;
export const AT_FIRST_DIGIT = 2;
export const IN_INTEGER = 3;
export const AFTER_INTEGER = 4;
export const AT_FRACTION = 5;
export const IN_FRACTION = 6;
export const AT_EXPONENT_SIGN = 7;
export const AT_EXPONENT = 8;
export const IN_EXPONENT = 9;
export const IN_LINE_COMMENT = 10;
export const IN_BLOCK_COMMENT = 11;

// The scanner's options.
export const ALLOW_COMMENTS = 1;
export const EMIT_COMMENTS = 2;
export const ALLOW_TRAILING_COMMAS = 4;
export const ALLOW_MULTIPLE_VALUES = 8;
/** `NaN`, `Infinity` and `-Infinity` are numbers. */
export const ALLOW_NON_FINITE = 16;
/** Strings and keys may hold raw bytes under 0x20. */
export const ALLOW_CONTROL_CHARACTERS = 32;
/** Each line that is not blank is a record: exactly one value. */
export const RECORD_LINES = 64;
/** Each record begins with U+001E, as in RFC 7464. */
export const RECORD_SEQUENCE = 128;

// Why a scan failed.
export const NO_FAULT = 0;
export const BAD_TOKEN = 1;
export const BAD_LITERAL = 2;
export const BAD_NUMBER = 3;
export const BAD_ESCAPE = 4;
export const BAD_CONTROL = 5;
export const BAD_COMMENT = 6;
export const BAD_UTF8 = 7;
export const TOO_DEEP = 8;
export const NUMBER_TOO_LONG = 9;
/** A record ended, at a line feed or U+001E, in the middle of a value. */
export const RECORD_CUT = 10;

// Indexes of the *registers*: the integers at `REGISTERS`, through which JavaScript passes state to
// a kernel and back. The scan's registers are the fields of `State` in assembly/scan_state.ts.
export const R_OPTIONS = 0;
export const R_MAX_DEPTH = 1;
export const R_MAX_NUMBER_LENGTH = 2;
export const R_SEPARATOR = 3;
export const R_AFTER_ROOT = 4;
export const R_MODE = 5;
export const R_EXPECT = 6;
export const R_DEPTH = 7;
export const R_TOKEN_START = 8;
export const R_COMPLEX = 9;
export const R_TAPE_LENGTH = 10;
export const R_NON_STRICT_AT = 11;
export const R_LITERAL_END = 12;
export const R_FAULT = 13;
export const R_FAULT_AT = 14;
export const R_LINES = 15;
export const R_COLUMN = 16;
export const R_RECORD_TAPE = 17;
export const R_RECORD_START = 18;
export const R_RECORD_LINES = 19;
// The base64 decoder's registers.
export const R_BITS = 0;
export const R_DIGITS = 1;
export const R_WRITTEN = 2;

/** What a kernel returns, in place of a count or a position, for input that is not UTF-8. */
export const BROKEN_UTF8 = -1;
