/** Writing and reading a request: `hello scope? want* end`. */
import { describe, limitOption } from "../bytes/arguments.ts";
import { isWellFormed } from "../bytes/runtime.ts";
import { encoder } from "../bytes/utf8.ts";
import { tooLarge } from "../frames/frame_error.ts";
import { FrameScanner } from "../frames/frame_scanner.ts";
import { writePrefix } from "../frames/prefix.ts";
import type { ByteSource } from "../io/types.ts";
import { readChecksums, writeChecksum } from "./checksum.ts";
import { checkEnd, frameType, malformed, takeFrame, takeHello } from "./message_frames.ts";
import { decodeStrictly } from "./strict_text.ts";
import type { Checksum } from "./types.ts";
import {
  CHECKSUM_SIZE,
  END,
  HELLO_FRAME,
  MAX_SCOPE_SIZE,
  PREFIX_SIZE,
  SAFE_REQUEST_FRAME_SIZE,
  SCOPE,
  WANT,
} from "./wire.ts";

/** As many as fit in a frame that every server reads. */
const CHECKSUMS_PER_FRAME = 2048;

/** What a client asks for. */
export interface AssetRequest {
  wanted: Set<Checksum>;
  scope?: string;
}

/** Reads the `maxWanted` option. */
export function maxWantedOption(value: number | undefined): number {
  if (value === 0) throw new RangeError("maxWanted must be an integer of 1 or more, got 0");
  return limitOption("maxWanted", value, 100_000);
}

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

/** Opens `source` for any number of requests. */
export function scanRequests(source: ByteSource, maxWanted: number): FrameScanner {
  return new FrameScanner(source, {
    prefix: "u32le",
    limit: Math.max(SAFE_REQUEST_FRAME_SIZE, 1 + maxWanted * CHECKSUM_SIZE),
    refuse: (length) => tooLarge(`A request's frame of ${length} bytes`, "maxWanted", maxWanted),
  });
}

/** Reads one request. When it comes up short, the scanner's `onReady` follows. */
export class RequestReader {
  /** After an error: whether it is still known where frames begin. */
  isInStep = true;
  #scanner: FrameScanner;
  #maxWanted: number;
  #request: AssetRequest = { wanted: new Set() };
  #hasBegun = false;
  #frames = 0;
  /** How many checksums have come, repeats too. */
  #checksums = 0;

  constructor(scanner: FrameScanner, maxWanted: number) {
    this.#scanner = scanner;
    this.#maxWanted = maxWanted;
  }

  /** The request, if all of it has come. */
  poll(): AssetRequest | undefined {
    const scanner = this.#scanner;
    while (this.#takeFrame()) {
      const type = frameType(scanner);
      if (type === END) {
        checkEnd(scanner, this.#frames, "want");
        return this.#request;
      }
      const isFirst = this.#frames === 0 && this.#request.scope === undefined;
      if (type === WANT) this.#readWant();
      else if (type === SCOPE && isFirst) this.#readScope();
      else throw malformed(scanner, "a want or end frame");
    }
    return undefined;
  }

  #takeFrame(): boolean {
    try {
      return (this.#hasBegun ||= takeHello(this.#scanner)) && takeFrame(this.#scanner);
    } catch (error) {
      this.isInStep = false;
      throw error;
    }
  }

  #readScope(): void {
    const { bytes, start, end } = this.#scanner;
    if (end - start - 1 > MAX_SCOPE_SIZE) {
      throw malformed(this.#scanner, `a scope of at most ${MAX_SCOPE_SIZE} bytes`);
    }
    try {
      this.#request.scope = decodeStrictly(bytes.subarray(start + 1, end));
    } catch {
      throw malformed(this.#scanner, "a scope in UTF-8");
    }
  }

  #readWant(): void {
    const { bytes, start, end } = this.#scanner;
    const count = (end - start - 1) / CHECKSUM_SIZE;
    if (!Number.isInteger(count)) throw malformed(this.#scanner, "a want frame of whole checksums");
    this.#frames++;
    this.#checksums += count;
    if (this.#checksums > this.#maxWanted) {
      throw tooLarge("The request's number of checksums", "maxWanted", this.#maxWanted);
    }
    readChecksums(bytes, start + 1, end, this.#request.wanted);
  }
}
