import { ByteQueue } from "../bytes/byte_queue.ts";
import { encoder } from "../bytes/utf8.ts";
import { writePrefix } from "../frames/prefix.ts";
import { writeChecksum } from "./checksum.ts";
import type { EncodedAsset } from "./content.ts";
import type { Checksum } from "./types.ts";
import {
  ASSET,
  CHECKSUM_SIZE,
  END,
  ERROR,
  HELLO_FRAME,
  MAX_MESSAGE_SIZE,
  PREFIX_SIZE,
  SCOPE,
  WANT,
} from "./wire.ts";

/** The most checksums that fit in `SAFE_REQUEST_FRAME_SIZE`. */
export const CHECKSUMS_PER_FRAME = 2048;

export interface ErrorReply {
  code: number;
  message: string;
}

/** Builds a request or an answer in memory. `take` returns it, whole or a part at a time. */
export class MessageBuilder {
  #queue = new ByteQueue();
  #wantFrames = 0;

  /** Begins the message with a hello frame, and then a scope frame if `scope` is given. */
  constructor(scope?: Uint8Array) {
    this.#queue.push(Uint8Array.from(HELLO_FRAME));
    if (scope) this.#addFrame(SCOPE, scope.length).set(scope);
  }

  /** The number of bytes that were added since the last `take`. */
  get size(): number {
    return this.#queue.end;
  }

  /** Adds a frame that has only a type, or a type and a number. */
  add(type: number, number?: number): this {
    const fields = this.#addFrame(type, number === undefined ? 0 : 4);
    if (number !== undefined) writePrefix("u32le", number, fields, 0);
    return this;
  }

  /**
   * Adds one want frame that holds the next `count` items of `checksums`. `count` must be at most
   * `CHECKSUMS_PER_FRAME`.
   */
  addWant(checksums: Iterator<Checksum>, count: number): void {
    const fields = this.#addFrame(WANT, count * CHECKSUM_SIZE);
    for (let at = 0; at < fields.length; at += CHECKSUM_SIZE) {
      writeChecksum(checksums.next().value, fields, at);
    }
    this.#wantFrames++;
  }

  /** Adds all of `checksums`, in as many want frames as they take. */
  addWants(checksums: readonly Checksum[]): this {
    const rest = checksums.values();
    for (let left = checksums.length; left > 0; left -= CHECKSUMS_PER_FRAME) {
      this.addWant(rest, Math.min(left, CHECKSUMS_PER_FRAME));
    }
    return this;
  }

  /** Adds the start of an asset's frame. The caller must add or send the asset's content next. */
  addAssetHeader({ checksum, content }: EncodedAsset): void {
    writeChecksum(checksum, this.#addFrame(ASSET, CHECKSUM_SIZE, content.length), 0);
  }

  addBytes(bytes: Uint8Array): void {
    this.#queue.push(bytes);
  }

  /** Adds an end frame that counts the want frames, and returns the message. */
  end(): Uint8Array<ArrayBuffer> {
    return this.add(END, this.#wantFrames).take();
  }

  /** Adds an error frame, and returns the message. */
  fail(error: ErrorReply): Uint8Array<ArrayBuffer> {
    const body = errorBody(error);
    this.#addFrame(ERROR, body.length - 1).set(body.subarray(1));
    return this.take();
  }

  /** Removes and returns the bytes that were added so far. */
  take(): Uint8Array<ArrayBuffer> {
    const bytes = this.#queue.bytes.slice(0, this.#queue.end);
    this.#queue.end = 0;
    return bytes;
  }

  /**
   * Adds a frame, and returns the `size` bytes after its type for the caller to fill. The length
   * prefix also includes `laterSize` more bytes, which the caller must add or send next.
   */
  #addFrame(type: number, size: number, laterSize = 0): Uint8Array {
    const queue = this.#queue;
    queue.reserve(PREFIX_SIZE + 1 + size);
    const at = writePrefix("u32le", 1 + size + laterSize, queue.bytes, queue.end);
    queue.bytes[at] = type;
    queue.end = at + 1 + size;
    return queue.bytes.subarray(at + 1, queue.end);
  }
}

/** The body of an error frame. A long `message` is cut short. */
export function errorBody({ code, message }: ErrorReply): Uint8Array {
  const body = new Uint8Array(2 + MAX_MESSAGE_SIZE);
  body.set([ERROR, code]);
  return body.subarray(0, 2 + encoder.encodeInto(message, body.subarray(2)).written);
}
