/** Computing checksums, and converting them between hex strings and bytes. */
import { describe } from "../bytes/arguments.ts";
import { nodeCrypto, type NodeHash } from "../bytes/runtime.ts";
import { Pace } from "../bytes/turns.ts";
import { decoder } from "../bytes/utf8.ts";
import type { Checksum } from "./types.ts";
import { CHECKSUM_SIZE } from "./wire.ts";

/**
 * Hashes `bytes`. Returns a promise only if the runtime has no synchronous hash, or if the input is
 * over 2 MiB. Input over 2 MiB must stay unchanged until the promise settles.
 */
export type Hasher = (bytes: Uint8Array<ArrayBuffer>) => Checksum | Promise<Checksum>;

const CHECKSUM_LENGTH = 64;
const MAX_HASHED_AT_ONCE = 2 * 1024 * 1024;
const HASH_STEP = 256 * 1024;
const DIGITS = "0123456789abcdef";

// `toHex` collects digits here and then decodes them, because a string that is built with `+` is
// slow to use afterwards.
const digits = /* @__PURE__ */ new Uint8Array(2048);

/** The fastest SHA-256 that this runtime has. */
export function sha256(): Hasher {
  const node = nodeCrypto();
  if (!node) return hashWithWebCrypto;
  return (bytes) => {
    if (bytes.length > MAX_HASHED_AT_ONCE) return hashInSteps(node.createHash("sha256"), bytes);
    return node.hash?.("sha256", bytes, "hex") ??
      node.createHash("sha256").update(bytes).digest("hex");
  };
}

async function hashInSteps(hash: NodeHash, bytes: Uint8Array): Promise<Checksum> {
  const pace = new Pace();
  for (let at = 0; at < bytes.length; at += HASH_STEP) {
    hash.update(bytes.subarray(at, at + HASH_STEP));
    await pace.spend(HASH_STEP);
  }
  return hash.digest("hex");
}

async function hashWithWebCrypto(bytes: Uint8Array<ArrayBuffer>): Promise<Checksum> {
  if (!globalThis.crypto?.subtle) {
    throw new TypeError("Cannot hash: a browser has crypto.subtle only on HTTPS or localhost");
  }
  return readChecksum(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)), 0);
}

/** Throws unless `value` is 64 lower-case hex digits. */
export function checkChecksum(value: unknown): void {
  if (typeof value !== "string" || !isChecksum(value)) {
    throw new TypeError(`A checksum must be 64 lower-case hex digits, got ${describe(value)}`);
  }
}

// Tests the digits without branching. A regular expression takes several times as long, because
// the processor can't predict whether a digit or a letter comes next.
function isChecksum(text: string): boolean {
  let isHex = text.length === CHECKSUM_LENGTH ? -1 : 0;
  for (let i = 0; i < CHECKSUM_LENGTH; i++) {
    const unit = text.charCodeAt(i);
    // Negative only if the unit is from "0" to "9" or from "a" to "f".
    isHex &= ((0x2f - unit) & (unit - 0x3a)) | ((0x60 - unit) & (unit - 0x67));
  }
  return isHex < 0;
}

/** Reads the checksum that begins at index `at`. */
export function readChecksum(bytes: Uint8Array, at: number): Checksum {
  return toHex(bytes, at, at + CHECKSUM_SIZE);
}

/** Reads the checksums between `start` and `end`, and adds them to the set `into`. */
export function readChecksums(
  bytes: Uint8Array,
  start: number,
  end: number,
  into: Set<Checksum>,
): void {
  // Decode many checksums as one string and slice it, because each call of the decoder is costly.
  for (let at = start; at < end; at += digits.length / 2) {
    const hex = toHex(bytes, at, Math.min(at + digits.length / 2, end));
    for (let i = 0; i < hex.length; i += CHECKSUM_LENGTH) {
      into.add(hex.slice(i, i + CHECKSUM_LENGTH));
    }
  }
}

function toHex(bytes: Uint8Array, start: number, end: number): string {
  let length = 0;
  for (let at = start; at < end; at++) {
    digits[length++] = DIGITS.charCodeAt(bytes[at]! >> 4);
    digits[length++] = DIGITS.charCodeAt(bytes[at]! & 15);
  }
  return decoder.decode(digits.subarray(0, length));
}

/** Writes `checksum` as 32 bytes, from index `at`. */
export function writeChecksum(checksum: Checksum, bytes: Uint8Array, at: number): void {
  for (let i = 0; i < CHECKSUM_SIZE; i++) bytes[at + i] = byteOf(checksum, i);
}

/** Whether the bytes at `at` are those of `checksum`. */
export function matchesChecksum(checksum: Checksum, bytes: Uint8Array, at: number): boolean {
  for (let i = 0; i < CHECKSUM_SIZE; i++) if (bytes[at + i] !== byteOf(checksum, i)) return false;
  return true;
}

// Decodes two hex digits. The low four bits of "0" to "9" are their values. The letters "a" to "f"
// have bit 6 set, and their low four bits are 1 to 6, so 9 is added.
function byteOf(checksum: Checksum, index: number): number {
  const high = checksum.charCodeAt(2 * index);
  const low = checksum.charCodeAt(2 * index + 1);
  return ((high & 15) + 9 * (high >> 6)) << 4 | ((low & 15) + 9 * (low >> 6));
}
