export const HEX_DIGITS = "0123456789abcdef";

/** The value of a hex digit, or -1. */
export function hexValue(byte: number): number {
  if (byte >= 48 && byte <= 57) return byte - 48;
  const lower = byte | 32;
  return lower >= 97 && lower <= 102 ? lower - 87 : -1;
}

export function encodeHex(bytes: Uint8Array, target: Uint8Array, at: number): void {
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i]!;
    target[at++] = HEX_DIGITS.charCodeAt(byte >> 4);
    target[at++] = HEX_DIGITS.charCodeAt(byte & 15);
  }
}
