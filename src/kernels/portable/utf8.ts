import { sequenceLength, validPrefixLength } from "../../bytes/utf8.ts";

/** Where the first sequence that is broken or unfinished begins, or `end`. */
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

/** The length of the sequence at `at`, or 0 if that is broken or does not end by `end`. */
export function wellFormedLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  // Most characters have two or three bytes, and a lead that allows any continuation.
  if (lead >= 0xc2 && lead < 0xed && at + 1 < end && (bytes[at + 1]! & 0xc0) === 0x80) {
    if (lead < 0xe0) return 2;
    if (lead > 0xe0 && at + 2 < end && (bytes[at + 2]! & 0xc0) === 0x80) return 3;
  }
  const length = sequenceLength(lead);
  return validPrefixLength(bytes, at, end) === length ? length : 0;
}
