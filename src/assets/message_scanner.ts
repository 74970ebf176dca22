import type { ByteQueue } from "../bytes/byte_queue.ts";
import { decoder } from "../bytes/utf8.ts";
import { FrameError } from "../frames/frame_error.ts";
import { FrameScanner, type ScanRules } from "../frames/frame_scanner.ts";
import { readPrefix } from "../frames/prefix.ts";
import type { ByteSource } from "../io/types.ts";
import { AssetError } from "./asset_error.ts";
import { CHECKSUM_SIZE, HELLO_FRAME, MAX_MESSAGE_SIZE, PREFIX_SIZE, VERSION } from "./wire.ts";

/**
 * Maps the code in an error frame to an `AssetError` code and a summary. The error's message begins
 * with "The sender" and that summary.
 */
export type ErrorMeanings = Record<number, readonly [code: AssetError["code"], summary: string]>;

/** The longest body that a frame may have, and the error for a longer one. */
export type FrameLimit = Pick<ScanRules, "limit" | "refuse">;

/**
 * Reads messages, which are requests or answers, a frame at a time. `nextFrame` moves to a frame,
 * and the other methods decode that frame.
 */
export class MessageScanner extends FrameScanner {
  /** False if, after an error, there is no telling where the next frame begins. */
  isFramingIntact = true;
  #rules: ScanRules;
  #hasHello = false;
  /** The bytes of a frame over the limit that have yet to be discarded. */
  #toDiscard = 0;

  constructor(source: ByteSource, options: Omit<ScanRules, "prefix">, buffer?: ByteQueue) {
    const rules: ScanRules = { prefix: "u32le", ...options };
    super(source, rules, buffer);
    this.#rules = rules;
  }

  /** The frame's type, or -1 if the frame is empty. */
  get type(): number {
    return this.start < this.end ? this.bytes[this.start]! : -1;
  }

  /** The size of the frame's body, including its type. */
  get size(): number {
    return this.end - this.start;
  }

  /** Where the frame begins in the stream. */
  get frameOffset(): number {
    return this.offset - this.size - PREFIX_SIZE;
  }

  /** Changes the limit for the frames that follow. */
  setLimit(limit: FrameLimit): void {
    Object.assign(this.#rules, limit);
  }

  /** Begins another message, so that `nextFrame` expects a hello first. */
  beginMessage(): void {
    this.#hasHello = false;
  }

  /**
   * Moves to the message's next frame, checking and skipping the hello frame at its start. Returns
   * false if the next frame has not fully arrived, and later calls `onReady` when the caller should
   * try again.
   */
  nextFrame(): boolean {
    try {
      if (this.#toDiscard > 0) this.#toDiscard -= this.discard(this.#toDiscard);
      if (this.#toDiscard > 0) return this.#waitUnlessEnded("end");
      if (!(this.#hasHello ||= this.#takeHello())) return false;
      return this.next() || this.#waitUnlessEnded("end");
    } catch (error) {
      this.isFramingIntact = false;
      const isCut = error instanceof FrameError && this.isEnded;
      throw isCut ? new AssetError(error.message, { code: "truncated" }) : error;
    }
  }

  /** Recovers from a frame over the limit. `nextFrame` will skip the frame without buffering it. */
  skipOversizedFrame(): void {
    this.#toDiscard = PREFIX_SIZE + readPrefix("u32le", this.peekBytes(PREFIX_SIZE), 0);
    this.isFramingIntact = true;
  }

  /** A copy of the next `count` unread bytes, which must have arrived. */
  peekBytes(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, (_, index) => this.peek(index));
  }

  /** Whether the input has ended. Call it after the last message: it throws if bytes follow. */
  hasEnded(): boolean {
    if (this.peek(0) < 0) return this.isEnded;
    throw new AssetError(`Expected nothing after the end frame, got more at byte ${this.offset}`, {
      code: "malformed",
    });
  }

  /** The number in an end, limit or recall frame. `name` describes the frame in an error. */
  readNumber(name: string): number {
    if (this.size !== 5) throw this.malformed(`${name} of 5 bytes`);
    return readPrefix("u32le", this.bytes, this.start + 1);
  }

  /** The number of checksums in a want frame. */
  countChecksums(): number {
    const count = (this.size - 1) / CHECKSUM_SIZE;
    if (!Number.isInteger(count)) throw this.malformed("a want frame of whole checksums");
    return count;
  }

  /**
   * Throws unless the number in the end frame equals `count`. `name` says which frames were
   * counted, for the error message.
   */
  checkEnd(count: number, name: string): void {
    const stated = this.readNumber("an end frame");
    if (stated !== count >>> 0) {
      throw new AssetError(`The end frame counts ${stated} ${name} frames, but ${count} came`, {
        code: "wrong-count",
      });
    }
  }

  /**
   * Converts the current error frame to an `AssetError`. A code that is not in `meanings` becomes
   * "source-failed".
   */
  reportedError(meanings: ErrorMeanings): AssetError {
    const { bytes, start, end } = this;
    const text = bytes.subarray(start + 2, Math.min(end, start + 2 + MAX_MESSAGE_SIZE));
    // Quoted, so that the other side can't put control characters in a log or a terminal.
    const message = JSON.stringify(decoder.decode(text));
    const [code, summary] = meanings[bytes[start + 1]!] ?? ["source-failed", "failed"];
    return new AssetError(`The sender ${summary}: ${message}`, { code });
  }

  /** The error for a frame that is not what was `expected`. */
  malformed(expected: string): AssetError {
    const frame = this.size === 0
      ? "an empty frame"
      : `a frame of type ${describeByte(this.type)} and ${this.size} bytes`;
    return new AssetError(`Expected ${expected} at byte ${this.frameOffset}, got ${frame}`, {
      code: "malformed",
    });
  }

  /**
   * Takes the hello, if all of it has arrived. It compares byte by byte, so that other input, such
   * as an HTML page, is rejected before its first bytes can be misread as a frame length.
   */
  #takeHello(): boolean {
    for (let index = 0; index < HELLO_FRAME.length; index++) {
      const byte = this.peek(index);
      if (byte === HELLO_FRAME[index]) continue;
      if (byte < 0) return this.#waitUnlessEnded("hello");
      if (index === HELLO_FRAME.length - 1) {
        throw new AssetError(`The asset stream has version ${byte}, expected ${VERSION}`, {
          code: "unsupported-version",
        });
      }
      throw new AssetError(
        `Not an asset stream: expected a hello frame, got ${describeByte(byte)} ` +
          `at byte ${this.offset + index}`,
        { code: "not-asset-stream" },
      );
    }
    return this.next();
  }

  /** Returns false, which means "wait for more input", or throws if the input has ended. */
  #waitUnlessEnded(expected: string): false {
    if (!this.isEnded) return false;
    throw new AssetError(`The input ends with no ${expected} frame at byte ${this.offset}`, {
      code: "truncated",
    });
  }
}

function describeByte(byte: number): string {
  return byte > 0x20 && byte < 0x7f
    ? JSON.stringify(String.fromCharCode(byte))
    : `0x${byte.toString(16).padStart(2, "0")}`;
}
