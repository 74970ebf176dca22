/**
 * A frame is a prefix, which states a length, and then a body. A 300-byte body has the prefix:
 *
 * ```text
 * u32le   2c 01 00 00
 * u32be   00 00 01 2c
 * varint  ac 02          seven bits a byte, lowest first; a set top bit means that more follow
 * ```
 */

/** The prefixes that are handled inline, for speed. The others implement `PrefixFormat`. */
export type Prefix = "u32le" | "u32be" | "varint";

/** The most bytes in a varint. Protobuf allows even a small number to be padded to this size. */
export const MAX_PREFIX_SIZE = 10;

/** The upper bound on `maxFrameSize`: the largest 32-bit length. */
export const MAX_BODY_SIZE = 0xffffffff;

/**
 * Writes the prefix for a body of `length` bytes, starting at `bytes[at]`. Returns the index just
 * past the prefix.
 */
export function writePrefix(prefix: Prefix, length: number, bytes: Uint8Array, at: number): number {
  if (prefix === "varint") {
    for (; length > 0x7f; length >>>= 7) bytes[at++] = length | 0x80;
    bytes[at] = length;
    return at + 1;
  }
  // XOR with 3 reverses the positions 0 to 3.
  const flip = prefix === "u32le" ? 0 : 3;
  bytes[at + flip] = length;
  bytes[at + (1 ^ flip)] = length >>> 8;
  bytes[at + (2 ^ flip)] = length >>> 16;
  bytes[at + (3 ^ flip)] = length >>> 24;
  return at + 4;
}

/** The size of the prefix at `at`: 0 if it is incomplete, and -1 for a varint that is too long. */
export function prefixSize(prefix: Prefix, bytes: Uint8Array, at: number, end: number): number {
  if (prefix !== "varint") return end - at >= 4 ? 4 : 0;
  for (let size = 1; size <= MAX_PREFIX_SIZE; size++) {
    if (at + size > end) return 0;
    if (bytes[at + size - 1]! < 0x80) return size;
  }
  return -1;
}

/** Decodes the length from the prefix at `at`, which must be complete. */
export function readPrefix(prefix: Prefix, bytes: Uint8Array, at: number): number {
  if (prefix === "u32le") {
    return (bytes[at]! | bytes[at + 1]! << 8 | bytes[at + 2]! << 16 | bytes[at + 3]! << 24) >>> 0;
  }
  if (prefix === "u32be") {
    return (bytes[at]! << 24 | bytes[at + 1]! << 16 | bytes[at + 2]! << 8 | bytes[at + 3]!) >>> 0;
  }
  let length = 0;
  for (let scale = 1;; scale *= 0x80) {
    const byte = bytes[at++]!;
    length += (byte & 0x7f) * scale;
    if (byte < 0x80) return length;
  }
}
