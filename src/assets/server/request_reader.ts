import { ByteQueue, NO_BYTES } from "../../bytes/byte_queue.ts";
import { ignore } from "../../bytes/settle.ts";
import { Pace } from "../../bytes/turns.ts";
import { tooLarge } from "../../frames/frame_error.ts";
import type { ByteSource } from "../../io/types.ts";
import { readChecksums } from "../checksum.ts";
import { type FrameLimit, MessageScanner } from "../message_scanner.ts";
import { FRAME_WORK } from "../pacing.ts";
import { decodeStrictly } from "../strict_text.ts";
import type { Checksum, FindContext } from "../types.ts";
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

/** The most bytes of a want frame that are read between two chances to yield to the event loop. */
const WANT_STEP = 512 * CHECKSUM_SIZE;

/** The cost of reading one byte of a want frame, for `Pace`: as slow as hashing this many bytes. */
const WANT_WORK = 8;

const MAX_SPARE_BUFFERS = 4;
/**
 * A larger buffer is not reused, because an asset over this size is hashed asynchronously, and the
 * hasher may still be reading the buffer after the request has ended.
 */
const MAX_SPARE_SIZE = 2 * 1024 * 1024;

/** What the user's callbacks are told about a request, before the signal is added. */
export type RequestContext = Omit<FindContext, "signal">;

/** A request that lists checksums. */
export interface WantRequest {
  type: "get" | "missing";
  wanted: ReadonlySet<Checksum>;
  context: RequestContext;
}

export type AssetRequest =
  | WantRequest
  | { type: "put"; context: RequestContext }
  | { type: "recall"; distance: number };

/** Reads the requests in an HTTP body or on a connection. Calls must not overlap. */
export class RequestReader {
  readonly scanner: MessageScanner;
  /**
   * Whether the latest request is a `missing` request. It is set as soon as the query frame is
   * read, so the caller can check it even if `read` rejects.
   */
  isQuery = false;
  #settings: ServerSettings;
  #buffer = new ByteQueue();
  #pace = new Pace();

  constructor(source: ByteSource, settings: ServerSettings) {
    this.#settings = settings;
    this.scanner = new MessageScanner(source, requestFrameLimit(settings), this.#buffer);
    this.#buffer.bytes = settings.spareBuffers.pop() ?? NO_BYTES;
  }

  /** Reads the next request. It stops before the assets of a `put`, which the caller reads. */
  async read(): Promise<AssetRequest> {
    const { scanner } = this;
    this.isQuery = false;
    scanner.setLimit(requestFrameLimit(this.#settings));
    scanner.beginMessage();
    await this.nextFrame();
    if (scanner.type === RECALL) {
      const distance = scanner.readNumber("a recall frame");
      await this.nextFrame();
      this.#checkEnd(0);
      return { type: "recall", distance };
    }
    const context: RequestContext = {};
    if (scanner.type === SCOPE) {
      context.scope = this.#readScope();
      await this.nextFrame();
    }
    if (scanner.type === UPLOAD && scanner.size === 1) return { type: "put", context };
    this.isQuery = scanner.type === QUERY && scanner.size === 1;
    if (this.isQuery) await this.nextFrame();
    return { type: this.isQuery ? "missing" : "get", wanted: await this.#readWants(), context };
  }

  /** Waits for the next frame, and moves the scanner to it. */
  async nextFrame(): Promise<void> {
    await this.until(() => this.scanner.nextFrame());
    const pause = this.#pace.spend(FRAME_WORK + this.scanner.size);
    if (pause) await pause;
  }

  /**
   * Calls `poll` now, and again each time that the scanner is ready, until it returns a truthy
   * value or throws.
   */
  until<T>(poll: () => T | false | undefined): Promise<T> {
    const { scanner } = this;
    return new Promise((resolve, reject) => {
      // Keep `tryPoll` in a `const`. V8 allocates a function written as `a.b = () => …` in the
      // heap's old generation. There the closure would keep the request alive, which adds 20 MB to
      // the peak memory on Deno 2.9.
      const tryPoll = (): void => {
        try {
          const result = poll();
          if (!result) return;
          resolve(result);
        } catch (error) {
          reject(error);
        }
        scanner.onReady = ignore;
      };
      scanner.onReady = tryPoll;
      tryPoll();
    });
  }

  /** Cancels the source, rejects any pending read, and saves the buffer for another reader. */
  close(reason: unknown): void {
    const { bytes } = this.#buffer;
    const { spareBuffers } = this.#settings;
    this.scanner.cancel(reason);
    this.scanner.onReady();
    const isReusable = bytes.length > 0 && bytes.length <= MAX_SPARE_SIZE;
    if (isReusable && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(bytes);
  }

  #readScope(): string {
    const { bytes, start, end, size } = this.scanner;
    if (size - 1 > MAX_SCOPE_SIZE) {
      throw this.scanner.malformed(`a scope of at most ${MAX_SCOPE_SIZE} bytes`);
    }
    try {
      return decodeStrictly(bytes.subarray(start + 1, end));
    } catch {
      throw this.scanner.malformed("a scope in UTF-8");
    }
  }

  /** Reads the want frames and the end frame, starting with the scanner's current frame. */
  async #readWants(): Promise<Set<Checksum>> {
    const { scanner } = this;
    const { maxWanted } = this.#settings;
    const wanted = new Set<Checksum>();
    let frameCount = 0;
    let checksumCount = 0;
    while (scanner.type === WANT) {
      frameCount++;
      checksumCount += scanner.countChecksums();
      if (checksumCount > maxWanted) {
        throw tooLarge("The request's number of checksums", "maxWanted", maxWanted);
      }
      const { bytes, start, end } = scanner;
      for (let at = start + 1; at < end; at += WANT_STEP) {
        const size = Math.min(end - at, WANT_STEP);
        readChecksums(bytes, at, at + size, wanted);
        await this.#pace.spend(size * WANT_WORK);
      }
      await this.nextFrame();
    }
    this.#checkEnd(frameCount);
    return wanted;
  }

  #checkEnd(wantFrames: number): void {
    if (this.scanner.type !== END) throw this.scanner.malformed("a want or end frame");
    this.scanner.checkEnd(wantFrames, "want");
  }
}

/** The limit on a request's frames. Only the assets of an accepted `put` may be larger. */
function requestFrameLimit({ maxWanted }: ServerSettings): FrameLimit {
  return {
    limit: Math.max(SAFE_REQUEST_FRAME_SIZE, 1 + maxWanted * CHECKSUM_SIZE),
    refuse: (length) => tooLarge(`A request's frame of ${length} bytes`, "maxWanted", maxWanted),
  };
}
