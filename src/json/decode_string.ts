/** Turns the checked bytes of a JSON string into a string. */
import { decoder } from "../bytes/utf8.ts";

const CACHE_SIZE = 2048;
const MAX_CACHED_LENGTH = 48;

let knownKeys: string[] | undefined;

/** Decodes what stands between a string's quotes, or any part of that which cuts no escape. */
export function decodeString(
  bytes: Uint8Array,
  start: number,
  end: number,
  isEscaped: boolean,
): string {
  if (isEscaped) return JSON.parse(`"${decoder.decode(bytes.subarray(start, end))}"`);
  return (end - start <= 12 ? shortAscii(bytes, start, end) : undefined) ??
    decoder.decode(bytes.subarray(start, end));
}

// A call of TextDecoder costs as much as a dozen characters put together by hand.
function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  let text = "";
  for (; start + 4 <= end; start += 4) {
    const a = bytes[start]!, b = bytes[start + 1]!, c = bytes[start + 2]!, d = bytes[start + 3]!;
    if ((a | b | c | d) >= 0x80) return undefined;
    text += String.fromCharCode(a, b, c, d);
  }
  for (; start < end; start++) {
    if (bytes[start]! >= 0x80) return undefined;
    text += String.fromCharCode(bytes[start]!);
  }
  return text;
}

/** The same for a key. Keys repeat, and finding one again is cheaper than making it. */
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
  if (key.length === length) knownKeys[slot] = key;
  return key;
}
