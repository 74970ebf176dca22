import { LimitError } from "../../bytes/limit_error.ts";
import { nextTurn } from "../../bytes/next_turn.ts";
import { type AssetError, damagedAsset } from "../asset_error.ts";
import { matchesChecksum, readChecksum } from "../checksum.ts";
import { type Content, sizeError } from "../content.ts";
import type { ErrorMeanings, MessageScanner } from "../message_scanner.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import { PolledPromise } from "../polled_promise.ts";
import type { Checksum } from "../types.ts";
import { ASSET, BAD_REQUEST, CANCELLED, CONTENT_START, END, ERROR, PREFIX_SIZE } from "../wire.ts";
import type { Catalog } from "./catalog.ts";

/** Turns the assets that are read into results of type `T`, which is never `undefined`. */
export interface AssetReceiver<T> {
  /** Whether to hash each asset, or to trust the checksum that comes with it. */
  verify: boolean;
  /** Called with each good asset, and may throw. `content` is *borrowed* for the call. */
  accept(checksum: Checksum, content: Content): T;
  /** Called with each asset that is damaged or too large. If unset, the error is thrown. */
  reject?: ((error: AssetError | LimitError, checksum: Checksum) => T) | undefined;
}

const ERROR_MEANINGS: ErrorMeanings = {
  [BAD_REQUEST]: ["bad-request", "refused the request"],
  [CANCELLED]: ["cancelled", "cancelled the answer"],
};

/** An asset whose frame is over the limit, and is skipped. */
interface OversizedAsset {
  error: LimitError;
  checksum: Checksum;
}

/**
 * Reads the assets of one message, up to its end or error frame. Its methods never block: if one
 * has to wait, it returns early, and the scanner's `onReady` is called when it is time to try
 * again.
 */
export class AssetStreamReader<T> {
  /** Whether the stream has been read through its end or error frame. */
  isDone = false;
  /** The size of the last asset's frame, or 0 if the frame was skipped. */
  lastSize = 0;
  #scanner: MessageScanner;
  #catalog: Catalog;
  #receiver: AssetReceiver<T>;
  #pace = new PollPace(() => this.#scanner.onReady());
  #count = 0;
  /** The hash of the current frame, if it is computed asynchronously. */
  #hashing: PolledPromise<Checksum> | undefined;
  /** Settles when `#takeOversized` should stop waiting for a frame's header. */
  #headerWait: PolledPromise<void> | undefined;

  constructor(scanner: MessageScanner, catalog: Catalog, receiver: AssetReceiver<T>) {
    this.#scanner = scanner;
    this.#catalog = catalog;
    this.#receiver = receiver;
  }

  /** The result for the next asset, or `undefined` if it is not ready yet or the stream is done. */
  poll(): T | undefined {
    const scanner = this.#scanner;
    if (this.#hashing) {
      const checksum = this.#hashing.poll();
      if (checksum === undefined) return undefined;
      this.#hashing = undefined;
      return this.#verify(checksum, this.#content());
    }
    const frame = !this.isDone && this.#takeFrame(this.#receiver.reject !== undefined);
    if (!frame) return undefined;
    if (this.isDone) {
      if (scanner.type === ERROR) throw scanner.reportedError(ERROR_MEANINGS);
      scanner.checkEnd(this.#count, "asset");
      return undefined;
    }
    this.#count++;
    this.lastSize = frame === true ? scanner.size : 0;
    if (frame !== true) return this.#reject(frame.error, frame.checksum);
    const content = this.#content();
    if (!this.#receiver.verify) return this.#accept(this.#statedChecksum(), content);
    const hashed = this.#catalog.hash(content);
    if (typeof hashed === "string") return this.#verify(hashed, content);
    this.#hashing = new PolledPromise(hashed, () => scanner.onReady());
    return undefined;
  }

  /** Discards the frames that have arrived, with no hashing or decoding. */
  skip(): void {
    while (!this.isDone && this.#takeFrame(true));
  }

  /**
   * Moves to the next asset, end or error frame, and returns false if it has not fully arrived. For
   * an asset over the size limit, this throws a `LimitError`, or with `maySkip` it skips the frame
   * and returns an `OversizedAsset`.
   */
  #takeFrame(maySkip: boolean): boolean | OversizedAsset {
    const scanner = this.#scanner;
    try {
      if (this.#pace.isYielding || !scanner.nextFrame()) return false;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      return this.#takeOversized(error, maySkip);
    }
    const { bytes, start, type, size } = scanner;
    if (type === ASSET) {
      this.#pace.spend(FRAME_WORK + size);
      if (size > CONTENT_START && size > CONTENT_START + bytes[start + CONTENT_START]!) return true;
    } else if ((type === END && size === 5) || (type === ERROR && size >= 2)) {
      this.isDone = true;
      return true;
    }
    scanner.isFramingIntact = false;
    throw scanner.malformed(
      type === ASSET ? "an asset with a checksum and a kind" : "an asset, end or error frame",
    );
  }

  /**
   * Handles a frame over the limit. Returns false until the frame's header has arrived, so that
   * `error` can name the asset's checksum.
   */
  #takeOversized(error: LimitError, maySkip: boolean): OversizedAsset | false {
    const scanner = this.#scanner;
    const headerSize = PREFIX_SIZE + CONTENT_START;
    if (scanner.peek(headerSize - 1) < 0) {
      if (scanner.isEnded || this.#headerWait?.isSettled) throw error;
      // Without `maySkip`, `error` is thrown whether or not the header comes. The peer may have
      // gone silent, so wait for only one turn of the event loop.
      if (!maySkip) this.#headerWait ??= new PolledPromise(nextTurn(), () => scanner.onReady());
      return false;
    }
    const header = scanner.peekBytes(headerSize);
    if (header[PREFIX_SIZE] !== ASSET) throw error;
    const checksum = readChecksum(header, PREFIX_SIZE + 1);
    Object.assign(error, { checksum });
    if (!maySkip) throw error;
    scanner.skipOversizedFrame();
    return { error, checksum };
  }

  #content(): Content {
    const { bytes, start, end } = this.#scanner;
    return bytes.subarray(start + CONTENT_START, end);
  }

  #statedChecksum(): Checksum {
    return readChecksum(this.#scanner.bytes, this.#scanner.start + 1);
  }

  #verify(actual: Checksum, content: Content): T {
    const scanner = this.#scanner;
    if (matchesChecksum(actual, scanner.bytes, scanner.start + 1)) {
      return this.#accept(actual, content);
    }
    const stated = this.#statedChecksum();
    return this.#reject(damagedAsset(stated, `at byte ${scanner.frameOffset}`, actual), stated);
  }

  #accept(checksum: Checksum, content: Content): T {
    const error = sizeError(checksum, content, this.#catalog.maxAssetSize);
    return error ? this.#reject(error, checksum) : this.#receiver.accept(checksum, content);
  }

  #reject(error: AssetError | LimitError, checksum: Checksum): T {
    if (!this.#receiver.reject) throw error;
    return this.#receiver.reject(error, checksum);
  }
}
