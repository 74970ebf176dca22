/** Making checksums, and moving them between hex and the wire. */
import { describe } from "../bytes/arguments.ts";
import { nodeCrypto } from "../bytes/runtime.ts";
import { decoder } from "../bytes/utf8.ts";
import type { Checksum } from "./types.ts";
import { CHECKSUM_SIZE } from "./wire.ts";

/** Hashes `bytes`, and returns a promise only where the runtime has no other way. */
export type Hasher = (bytes: Uint8Array<ArrayBuffer>) => Checksum | Promise<Checksum>;

const DIGITS = "0123456789abcdef";

// Filled and decoded in one synchronous step. Joining strings would leave a rope in every checksum.
const digits = /* @__PURE__ */ new Uint8Array(64);

/** The cheapest SHA-256 that this runtime has. */
export function sha256(): Hasher {
  const node = nodeCrypto();
  if (node?.hash) return (bytes) => node.hash!("sha256", bytes, "hex");
  if (node) return (bytes) => node.createHash("sha256").update(bytes).digest("hex");
  return async (bytes) => {
    if (!globalThis.crypto?.subtle) {
      throw new TypeError("Cannot hash: a browser has crypto.subtle only on HTTPS or localhost");
    }
    return readChecksum(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)), 0);
  };
}

/** Refuses anything but 64 lower-case hex digits. */
export function checkChecksum(value: unknown): void {
  if (typeof value !== "string" || !/^[0-9a-f]{64}$/.test(value)) {
    throw new TypeError(`A checksum must be 64 lower-case hex digits, got ${describe(value)}`);
  }
}

/** The checksum whose bytes are at `at`. */
export function readChecksum(bytes: Uint8Array, at: number): Checksum {
  for (let i = 0; i < CHECKSUM_SIZE; i++) {
    digits[2 * i] = DIGITS.charCodeAt(bytes[at + i]! >> 4);
    digits[2 * i + 1] = DIGITS.charCodeAt(bytes[at + i]! & 15);
  }
  return decoder.decode(digits);
}

/** Puts the bytes of `checksum` at `at`. */
export function writeChecksum(checksum: Checksum, bytes: Uint8Array, at: number): void {
  for (let i = 0; i < CHECKSUM_SIZE; i++) bytes[at + i] = byteOf(checksum, i);
}

/** Whether the bytes at `at` are those of `checksum`. */
export function matchesChecksum(checksum: Checksum, bytes: Uint8Array, at: number): boolean {
  for (let i = 0; i < CHECKSUM_SIZE; i++) if (bytes[at + i] !== byteOf(checksum, i)) return false;
  return true;
}

// The low four bits of "0" to "9" are their values; "a" to "f" have bit 6 set and are 9 short.
function byteOf(checksum: Checksum, index: number): number {
  const high = checksum.charCodeAt(2 * index);
  const low = checksum.charCodeAt(2 * index + 1);
  return ((high & 15) + 9 * (high >> 6)) << 4 | ((low & 15) + 9 * (low >> 6));
}
