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

/** Builds one request, a frame at a time, since a long one takes many milliseconds. */
export class RequestEncoder {
  /** The request, which is whole once `step` says so. `maxWanted` bounds its size. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  #wanted: Iterator<Checksum>;
  #left: number;
  #wantFrames: number;
  #end = HELLO_FRAME.length;

  constructor(wanted: ReadonlySet<Checksum>, scope: Uint8Array | undefined) {
    this.#wanted = wanted.values();
    this.#left = wanted.size;
    this.#wantFrames = Math.ceil(wanted.size / CHECKSUMS_PER_FRAME);
    const content = (scope?.length ?? 0) + wanted.size * CHECKSUM_SIZE + 4;
    const frames = (scope ? 1 : 0) + this.#wantFrames + 1;
    this.bytes = new Uint8Array(HELLO_FRAME.length + frames * (PREFIX_SIZE + 1) + content);
    this.bytes.set(HELLO_FRAME);
    if (scope) this.bytes.set(scope, this.#addFrame(SCOPE, scope.length));
  }

  /** Writes the next want frame, and after the last the end frame. Returns whether that was it. */
  step(): boolean {
    const count = Math.min(this.#left, CHECKSUMS_PER_FRAME);
    const start = this.#addFrame(WANT, count * CHECKSUM_SIZE);
    for (let at = start; at < this.#end; at += CHECKSUM_SIZE) {
      writeChecksum(this.#wanted.next().value, this.bytes, at);
    }
    if ((this.#left -= count) > 0) return false;
    writePrefix("u32le", this.#wantFrames, this.bytes, this.#addFrame(END, 4));
    return true;
  }

  /** Adds a frame with room for `size` bytes after its type, and returns where they go. */
  #addFrame(type: number, size: number): number {
    const at = writePrefix("u32le", 1 + size, this.bytes, this.#end);
    this.bytes[at] = type;
    this.#end = at + 1 + size;
    return at + 1;
  }
}
