import { sequenceLength, validPrefixLength } from "../../bytes/utf8.ts";

export function isUtf8(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length;) {
    const length = bytes[at]! < 0x80 ? 1 : wellFormedLength(bytes, at, bytes.length);
    if (length === 0) return false;
    at += length;
  }
  return true;
}

/** The length of the sequence at `at`, or 0 if that is broken or does not end by `end`. */
export function wellFormedLength(bytes: Uint8Array, at: number, end: number): number {
  const length = sequenceLength(bytes[at]!);
  return validPrefixLength(bytes, at, end) === length ? length : 0;
}
