import { sequenceLength, validPrefixLength } from "../../bytes/utf8.ts";

/** The position of the first invalid or unfinished sequence, or `end` if there is none. */
export function validUtf8End(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end;) {
    const length = bytes[at]! < 0x80 ? 1 : wellFormedLength(bytes, at, end);
    if (length === 0) return at;
    at += length;
  }
  return end;
}

export function isUtf8(bytes: Uint8Array): boolean {
  return validUtf8End(bytes, 0, bytes.length) === bytes.length;
}

/** The length of the sequence at `at`, or 0 if the sequence is invalid or runs past `end`. */
export function wellFormedLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  // A shortcut for the common lead bytes, after which any continuation byte is valid.
  if (lead >= 0xc2 && lead < 0xed && at + 1 < end && (bytes[at + 1]! & 0xc0) === 0x80) {
    if (lead < 0xe0) return 2;
    if (lead > 0xe0 && at + 2 < end && (bytes[at + 2]! & 0xc0) === 0x80) return 3;
  }
  const length = sequenceLength(lead);
  return validPrefixLength(bytes, at, end) === length ? length : 0;
}
