import { sequenceLength, validPrefixLength } from "../../bytes/utf8.ts";

/** Where the first sequence that is broken or unfinished begins, or `end`. */
export function validUtf8End(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end;) {
    const lead = bytes[at]!;
    if (lead < 0x80) {
      at++;
      continue;
    }
    const length = sequenceLength(lead);
    if (length === 0 || validPrefixLength(bytes, at, end) < length) return at;
    at += length;
  }
  return end;
}

export function isUtf8(bytes: Uint8Array): boolean {
  return validUtf8End(bytes, 0, bytes.length) === bytes.length;
}

export function countCharacters(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if ((bytes[at]! & 0xc0) !== 0x80) count++;
  return count;
}
