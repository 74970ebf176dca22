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
  const short = end - start <= 24 ? plainAscii(bytes, start, end) : undefined;
  if (short !== undefined) return short;
  const text = decoder.decode(bytes.subarray(start, end));
  return isEscaped && text.includes("\\") ? JSON.parse(`"${text}"`) : text;
}

// A call of TextDecoder costs as much as two dozen characters put together by hand.
function plainAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  for (let at = start; at < end; at++) {
    if (bytes[at]! >= 0x80 || bytes[at] === 92) return undefined;
  }
  let text = "";
  for (; start + 4 <= end; start += 4) {
    text += String.fromCharCode(
      bytes[start]!,
      bytes[start + 1]!,
      bytes[start + 2]!,
      bytes[start + 3]!,
    );
  }
  for (; start < end; start++) text += String.fromCharCode(bytes[start]!);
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
