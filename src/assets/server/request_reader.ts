/** Reading requests: all of a `get`, a `missing` or a recall, and the start of a `put`. */
import { ByteQueue, NO_BYTES } from "../../bytes/byte_queue.ts";
import { tooLarge } from "../../frames/frame_error.ts";
import { FrameScanner, type ScanRules } from "../../frames/frame_scanner.ts";
import type { ByteSource } from "../../io/types.ts";
import { readChecksums } from "../checksum.ts";
import { assetFrameLimit } from "../codec/stream_reader.ts";
import {
  checkEnd,
  frameNumber,
  frameType,
  malformed,
  takeFrame,
  takeHello,
  wantCount,
} from "../message_frames.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import { decodeStrictly } from "../strict_text.ts";
import type { Checksum } from "../types.ts";
import {
  CHECKSUM_SIZE,
  END,
  MAX_SCOPE_SIZE,
  QUERY,
  RECALL,
  SAFE_REQUEST_FRAME_SIZE,
  SCOPE,
  UPLOAD,
  WANT,
} from "../wire.ts";
import type { ServerSettings } from "./settings.ts";

/** The most bytes of a want frame that are read in one step. */
const WANT_STEP = 512 * CHECKSUM_SIZE;

/** Making a string and putting it in a set takes as long as hashing this many times its bytes. */
const WANT_WORK = 8;

/** Limits on `spareBuffers`. A larger frame may still be hashed after its request has ended. */
const MAX_SPARE_BUFFERS = 4;
const MAX_SPARE_SIZE = 2 * 1024 * 1024;

/** What a client asks for. */
export interface AssetRequest {
  type: "get" | "missing" | "put" | "recall";
  wanted: Set<Checksum>;
  /** Has a `scope` only if the client sent one. */
  context: { scope?: string };
  /** For "recall": how many requests back the one to cancel is. */
  distance: number;
}

/** A source of requests. Frames may be as large as an asset only inside an accepted `put`. */
export class RequestInput {
  readonly scanner: FrameScanner;
  #settings: ServerSettings;
  /** The scanner reads these again for each frame, so changing them changes its limit. */
  #rules: ScanRules;
  #buffer = new ByteQueue();

  constructor(source: ByteSource, settings: ServerSettings) {
    this.#settings = settings;
    this.#rules = { prefix: "u32le", ...requestFrameLimit(settings.maxWanted) };
    this.scanner = new FrameScanner(source, this.#rules, this.#buffer);
    this.#buffer.bytes = settings.spareBuffers.pop() ?? NO_BYTES;
  }

  /** Cancels the source, and keeps the scanner's buffer for a later request. */
  close(reason: unknown): void {
    const { bytes } = this.#buffer;
    const { spareBuffers } = this.#settings;
    this.scanner.cancel(reason);
    const isReusable = bytes.length > 0 && bytes.length <= MAX_SPARE_SIZE;
    if (isReusable && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(bytes);
  }

  /** Makes the reader of the next request. */
  beginRequest(): RequestReader {
    Object.assign(this.#rules, requestFrameLimit(this.#settings.maxWanted));
    return new RequestReader(this.scanner, this.#settings.maxWanted);
  }

  /** Sets the limit on frames for the assets of a `put`. */
  expectAssets(): void {
    Object.assign(this.#rules, assetFrameLimit(this.#settings.catalog));
  }
}

function requestFrameLimit(maxWanted: number): Pick<ScanRules, "limit" | "refuse"> {
  return {
    limit: Math.max(SAFE_REQUEST_FRAME_SIZE, 1 + maxWanted * CHECKSUM_SIZE),
    refuse: (length) => tooLarge(`A request's frame of ${length} bytes`, "maxWanted", maxWanted),
  };
}

/** Reads one request. When `poll` has to wait, the scanner's `onReady` is called later. */
export class RequestReader {
  /** What has been read so far. */
  readonly request: AssetRequest = { type: "get", wanted: new Set(), context: {}, distance: 0 };
  /** After an error: whether the frame boundaries are still known. */
  isFramingIntact = true;
  #scanner: FrameScanner;
  #maxWanted: number;
  #hasHello = false;
  #wantFrames = 0;
  /** How many checksums have arrived, repeats included. */
  #checksumCount = 0;
  /** How many bytes at the end of the current want frame are still to be read. */
  #unread = 0;
  #pace = new PollPace(() => this.#scanner.onReady());

  constructor(scanner: FrameScanner, maxWanted: number) {
    this.#scanner = scanner;
    this.#maxWanted = maxWanted;
  }

  /** The request, once all of it has arrived. A `put` is returned before its assets are read. */
  poll(): AssetRequest | undefined {
    while (!this.#pace.isYielding) {
      if (this.#unread > 0) this.#readSomeChecksums();
      else if (!this.#takeFrame()) break;
      else if (this.#readFrame()) return this.request;
    }
    return undefined;
  }

  #takeFrame(): boolean {
    try {
      return (this.#hasHello ||= takeHello(this.#scanner)) && takeFrame(this.#scanner);
    } catch (error) {
      this.isFramingIntact = false;
      throw error;
    }
  }

  /** Returns whether the frame completes the request. */
  #readFrame(): boolean {
    const scanner = this.#scanner;
    const { request } = this;
    const type = frameType(scanner);
    // A request is a "get" unless a frame before its first want frame says otherwise.
    const mayChangeType = request.type === "get" && this.#wantFrames === 0;
    const isFirst = mayChangeType && request.context.scope === undefined;
    const size = scanner.end - scanner.start;
    this.#pace.spend(FRAME_WORK);
    if (type === END) {
      checkEnd(scanner, this.#wantFrames, "want");
    } else if (type === WANT && request.type !== "recall") {
      this.#beginWant();
    } else if (type === SCOPE && isFirst) {
      this.#readScope();
    } else if ((type === QUERY || type === UPLOAD) && mayChangeType && size === 1) {
      request.type = type === QUERY ? "missing" : "put";
    } else if (type === RECALL && isFirst) {
      request.distance = frameNumber(scanner, "a recall frame");
      request.type = "recall";
    } else {
      throw malformed(scanner, "a want or end frame");
    }
    return type === END || type === UPLOAD;
  }

  #readScope(): void {
    const { bytes, start, end } = this.#scanner;
    if (end - start - 1 > MAX_SCOPE_SIZE) {
      throw malformed(this.#scanner, `a scope of at most ${MAX_SCOPE_SIZE} bytes`);
    }
    try {
      this.request.context.scope = decodeStrictly(bytes.subarray(start + 1, end));
    } catch {
      throw malformed(this.#scanner, "a scope in UTF-8");
    }
  }

  #beginWant(): void {
    const count = wantCount(this.#scanner);
    this.#wantFrames++;
    this.#checksumCount += count;
    if (this.#checksumCount > this.#maxWanted) {
      throw tooLarge("The request's number of checksums", "maxWanted", this.#maxWanted);
    }
    this.#unread = count * CHECKSUM_SIZE;
  }

  #readSomeChecksums(): void {
    const { bytes, end } = this.#scanner;
    const start = end - this.#unread;
    const size = Math.min(this.#unread, WANT_STEP);
    readChecksums(bytes, start, start + size, this.request.wanted);
    this.#unread -= size;
    this.#pace.spend(size * WANT_WORK);
  }
}
