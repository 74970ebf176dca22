/** Decodes JSON strings that the scan has validated. */
import { BACKSLASH } from "../../../bytes/ascii.ts";
import { LimitError } from "../../../bytes/limit_error.ts";
import { decoder } from "../../../bytes/utf8.ts";
import { decodedUnit, encodedSize } from "../../../kernels/portable/escape.ts";

const CACHE_SIZE = 2048;
const MAX_CACHED_LENGTH = 48;

/** Arrays of character codes that `shortAscii` reuses, indexed by their length. */
const unitLists: number[][] = [];
let knownKeys: string[] | undefined;

/** Decodes the bytes between a string's quotes, or a part of them that splits no escape. */
export function decodeString(
  bytes: Uint8Array,
  start: number,
  end: number,
  isEscaped: boolean,
): string {
  const short = end - start <= 24 ? shortAscii(bytes, start, end) : undefined;
  if (short !== undefined) return short;
  try {
    const text = decoder.decode(bytes.subarray(start, end));
    return isEscaped ? unescape(text) : text;
  } catch (cause) {
    throw stringTooLong(end - start, cause);
  }
}

/** The error for a string, of at least `size` bytes, that is too long for the runtime. */
export function stringTooLong(size: number, cause: unknown): LimitError {
  return Object.assign(new LimitError("A string", { option: "maxValueSize", limit: size }), {
    message: `A string of ${size} bytes or more is longer than this runtime's strings can be: ` +
      "stream it with readText() or readBytes(), in a converter or on a JsonReader",
    cause,
  });
}

/** Replaces the escapes in the validated content of a string. */
export function unescape(text: string): string {
  let at = text.indexOf("\\");
  if (at < 0) return text;
  if (text.length > 64) return parseEscaped(text);
  // A short text usually has few escapes. Replacing those here is faster than `JSON.parse`.
  let result = "", from = 0;
  do {
    const letter = text[at + 1]!;
    const unit = letter === "u" ? parseInt(text.slice(at + 2, at + 6), 16) : -1;
    result += text.slice(from, at) +
      (unit < 0 ? '\n\t\r\b\f"\\/'[`ntrbf"\\/`.indexOf(letter)]! : String.fromCharCode(unit));
    from = at + (unit < 0 ? 2 : 6);
  } while ((at = text.indexOf("\\", from)) >= 0);
  return result + text.slice(from);
}

function parseEscaped(text: string): string {
  try {
    return JSON.parse(`"${text}"`);
  } catch {
    // `JSON.parse` refuses the raw control characters that the `controlCharacters` option allows.
    const escaped = text.replace(/[^ -\uffff]/g, (raw) => JSON.stringify(raw).slice(1, -1));
    return JSON.parse(`"${escaped}"`);
  }
}

/** Decodes up to 24 bytes faster than `TextDecoder`. Returns `undefined` unless all are ASCII. */
function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  const units = unitLists[end - start] ??= new Array<number>(end - start).fill(0);
  for (let i = 0; i < units.length; i++) {
    const byte = units[i] = bytes[start + i]!;
    if (byte >= 0x80) return undefined;
    if (byte === BACKSLASH) return shortEscaped(bytes, start, end);
  }
  return String.fromCharCode.apply(null, units);
}

function shortEscaped(bytes: Uint8Array, start: number, end: number): string | undefined {
  const units: number[] = [];
  for (let at = start; at < end; at += encodedSize(bytes, at)) {
    if (bytes[at]! >= 0x80) return undefined;
    units.push(decodedUnit(bytes, at));
  }
  return String.fromCharCode.apply(null, units);
}

/** Like `decodeString`, with a cache: keys repeat, and a lookup is cheaper than decoding. */
export function decodeKey(
  bytes: Uint8Array,
  start: number,
  end: number,
  isEscaped: boolean,
): string {
  const length = end - start;
  if (isEscaped || length === 0 || length > MAX_CACHED_LENGTH) {
    return decodeString(bytes, start, end, isEscaped);
  }
  knownKeys ??= new Array<string>(CACHE_SIZE).fill("");
  // Hash the length and four of the bytes to 11 bits, which index the cache.
  const sample = bytes[start]! | bytes[start + (length >> 1)]! << 8 | bytes[end - 1]! << 16 |
    (bytes[end - 1 - (length >> 2)]! + length) << 24;
  const slot = Math.imul(sample, 0x9e3779b1) >>> 21;
  const known = knownKeys[slot]!;
  if (known.length === length) {
    let i = 0;
    while (i < length && known.charCodeAt(i) === bytes[start + i]) i++;
    if (i === length) return known;
  }
  const key = decodeString(bytes, start, end, false);
  // Cache only ASCII keys, since the loop above compares code units with bytes.
  if (key.length === length) knownKeys[slot] = key;
  return key;
}
