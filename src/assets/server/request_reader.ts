/** Reading a request: `hello scope? want* end`. */
import { tooLarge } from "../../frames/frame_error.ts";
import { FrameScanner } from "../../frames/frame_scanner.ts";
import type { ByteSource } from "../../io/types.ts";
import { readChecksums } from "../checksum.ts";
import { checkEnd, frameType, malformed, takeFrame, takeHello } from "../message_frames.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import { decodeStrictly } from "../strict_text.ts";
import type { Checksum } from "../types.ts";
import {
  CHECKSUM_SIZE,
  END,
  MAX_SCOPE_SIZE,
  SAFE_REQUEST_FRAME_SIZE,
  SCOPE,
  WANT,
} from "../wire.ts";

/** The most bytes of a want frame that are read in one step. */
const WANT_STEP = 512 * CHECKSUM_SIZE;

/** Making a string and putting it in a set takes as long as hashing this many times its bytes. */
const WANT_WORK = 8;

/** What a client asks for. */
export interface AssetRequest {
  wanted: Set<Checksum>;
  scope?: string;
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
  isFramingIntact = true;
  #scanner: FrameScanner;
  #maxWanted: number;
  #request: AssetRequest = { wanted: new Set() };
  #hasBegun = false;
  #frames = 0;
  /** How many checksums have come, repeats too. */
  #checksums = 0;
  /** How many bytes at the end of the want frame in hand are still to be read. */
  #unread = 0;
  #pace = new PollPace(() => this.#scanner.onReady());

  constructor(scanner: FrameScanner, maxWanted: number) {
    this.#scanner = scanner;
    this.#maxWanted = maxWanted;
  }

  /** The request, if all of it has come. */
  poll(): AssetRequest | undefined {
    const scanner = this.#scanner;
    while (!this.#pace.isGivingWay) {
      if (this.#unread > 0) {
        this.#readSomeChecksums();
        continue;
      }
      if (!this.#takeFrame()) break;
      this.#pace.spend(FRAME_WORK);
      const type = frameType(scanner);
      if (type === END) {
        checkEnd(scanner, this.#frames, "want");
        return this.#request;
      }
      const isFirst = this.#frames === 0 && this.#request.scope === undefined;
      if (type === WANT) this.#beginWant();
      else if (type === SCOPE && isFirst) this.#readScope();
      else throw malformed(scanner, "a want or end frame");
    }
    return undefined;
  }

  #takeFrame(): boolean {
    try {
      return (this.#hasBegun ||= takeHello(this.#scanner)) && takeFrame(this.#scanner);
    } catch (error) {
      this.isFramingIntact = false;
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

  #beginWant(): void {
    const { start, end } = this.#scanner;
    const count = (end - start - 1) / CHECKSUM_SIZE;
    if (!Number.isInteger(count)) throw malformed(this.#scanner, "a want frame of whole checksums");
    this.#frames++;
    this.#checksums += count;
    if (this.#checksums > this.#maxWanted) {
      throw tooLarge("The request's number of checksums", "maxWanted", this.#maxWanted);
    }
    this.#unread = end - start - 1;
  }

  #readSomeChecksums(): void {
    const { bytes, end } = this.#scanner;
    const start = end - this.#unread;
    const size = Math.min(this.#unread, WANT_STEP);
    readChecksums(bytes, start, start + size, this.#request.wanted);
    this.#unread -= size;
    this.#pace.spend(size * WANT_WORK);
  }
}
