/** Writing a request: `hello scope? want* end`. */
import { describe } from "../../bytes/arguments.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { encoder } from "../../bytes/utf8.ts";
import { writePrefix } from "../../frames/prefix.ts";
import { writeChecksum } from "../checksum.ts";
import type { Checksum } from "../types.ts";
import {
  CHECKSUM_SIZE,
  END,
  HELLO_FRAME,
  MAX_SCOPE_SIZE,
  PREFIX_SIZE,
  SCOPE,
  WANT,
} from "../wire.ts";

/** As many as fit in a frame that every server reads. */
const CHECKSUMS_PER_FRAME = 2048;

/** Checks a scope and encodes it. */
export function encodeScope(scope: string): Uint8Array {
  if (typeof scope !== "string" || !isWellFormed(scope)) {
    throw new TypeError(`scope must be well-formed text, got ${describe(scope)}`);
  }
  const bytes = encoder.encode(scope);
  if (bytes.length > MAX_SCOPE_SIZE) {
    throw new RangeError(`scope must be at most ${MAX_SCOPE_SIZE} bytes, got ${bytes.length}`);
  }
  return bytes;
}

/** A whole request. `maxWanted` bounds its size. */
export function encodeRequest(
  wanted: readonly Checksum[],
  scope: Uint8Array | undefined,
): Uint8Array<ArrayBuffer> {
  const count = Math.ceil(wanted.length / CHECKSUMS_PER_FRAME);
  const contentSize = (scope?.length ?? 0) + wanted.length * CHECKSUM_SIZE + 4;
  const frameCount = (scope ? 1 : 0) + count + 1;
  const bytes = new Uint8Array(HELLO_FRAME.length + frameCount * (PREFIX_SIZE + 1) + contentSize);
  bytes.set(HELLO_FRAME);
  let end = HELLO_FRAME.length;
  /** Adds a frame with room for `size` bytes after its type, and returns where they go. */
  const addFrame = (type: number, size: number): number => {
    const at = writePrefix("u32le", 1 + size, bytes, end);
    bytes[at] = type;
    end = at + 1 + size;
    return at + 1;
  };
  if (scope) bytes.set(scope, addFrame(SCOPE, scope.length));
  for (let first = 0; first < wanted.length; first += CHECKSUMS_PER_FRAME) {
    const group = wanted.slice(first, first + CHECKSUMS_PER_FRAME);
    const at = addFrame(WANT, group.length * CHECKSUM_SIZE);
    group.forEach((checksum, i) => writeChecksum(checksum, bytes, at + i * CHECKSUM_SIZE));
  }
  writePrefix("u32le", count, bytes, addFrame(END, 4));
  return bytes;
}
