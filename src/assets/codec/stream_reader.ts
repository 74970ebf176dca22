import { LimitError } from "../../bytes/limit_error.ts";
import { nextTurn } from "../../bytes/next_turn.ts";
import { FrameScanner, type ScanRules } from "../../frames/frame_scanner.ts";
import { readPrefix } from "../../frames/prefix.ts";
import type { ByteSource } from "../../io/types.ts";
import { type AssetError, damagedAsset } from "../asset_error.ts";
import { matchesChecksum, readChecksum } from "../checksum.ts";
import { type Content, sizeError } from "../content.ts";
import {
  checkEnd,
  type ErrorMeanings,
  frameOffset,
  frameType,
  malformed,
  reportedError,
  takeFrame,
  takeHello,
} from "../message_frames.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import { PolledPromise } from "../polling.ts";
import type { Checksum } from "../types.ts";
import {
  ASSET,
  BAD_REQUEST,
  CANCELLED,
  CONTENT_START,
  END,
  ERROR,
  MAX_HEADER_SIZE,
  PREFIX_SIZE,
} from "../wire.ts";
import type { Catalog } from "./catalog.ts";

/** Turns the assets that are read into results of type `T`, which is never `undefined`. */
export interface AssetReceiver<T> {
  /** Whether to hash each asset, or to trust the checksum that comes with it. */
  verify: boolean;
  /**
   * Called with each good asset. `content` is *borrowed* for the call. It may throw to refuse the
   * asset.
   */
  accept(checksum: Checksum, content: Content): T;
  /** Called with each asset that is damaged or too large. Without this method, that error is thrown. */
  reject?: ((error: AssetError | LimitError, checksum: Checksum) => T) | undefined;
}

const ERROR_MEANINGS: ErrorMeanings = {
  [BAD_REQUEST]: ["bad-request", "refused the request"],
  [CANCELLED]: ["cancelled", "cancelled the answer"],
};

/** The limit on frames that hold assets of `catalog`, and its error. */
export function assetFrameLimit(catalog: Catalog): Pick<ScanRules, "limit" | "refuse"> {
  return {
    limit: catalog.maxAssetSize + MAX_HEADER_SIZE,
    refuse: (length, offset) => catalog.tooLarge(`The frame of ${length} bytes at byte ${offset}`),
  };
}

/** Opens `source` for any number of asset streams. */
export function scanAssets(
  source: ByteSource,
  catalog: Catalog,
  rules: Partial<ScanRules>,
): FrameScanner {
  return new FrameScanner(source, { prefix: "u32le", ...assetFrameLimit(catalog), ...rules });
}

/** Reads one asset stream. When a call has to wait, the scanner's `onReady` is called later. */
export class AssetStreamReader<T> {
  /** Whether the stream has been read through its end or error frame. */
  isDone = false;
  /** After an error: whether the frame boundaries are still known, so that `skip` works. */
  isFramingIntact = true;
  /** The size of the last asset's frame. */
  lastSize = 0;
  #scanner: FrameScanner;
  #catalog: Catalog;
  #receiver: AssetReceiver<T>;
  #pace = new PollPace(() => this.#scanner.onReady());
  #hasHello: boolean;
  #count = 0;
  /** The hash of the current frame, if it is computed asynchronously. */
  #hashing: PolledPromise<Checksum> | undefined;
  /** The bytes of a frame over the limit that have yet to be discarded. */
  #toDiscard = 0;
  /** The state of the one-round wait in `#oversizedChecksum`. */
  #checksumWait: "none" | "waiting" | "over" = "none";

  /** With `hasHello`, the caller has already read up to the first asset. */
  constructor(
    scanner: FrameScanner,
    catalog: Catalog,
    receiver: AssetReceiver<T>,
    hasHello = false,
  ) {
    this.#scanner = scanner;
    this.#catalog = catalog;
    this.#receiver = receiver;
    this.#hasHello = hasHello;
  }

  /** The result for the next asset, or `undefined` if its frame is incomplete. */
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
      if (frameType(scanner) === ERROR) throw reportedError(scanner, ERROR_MEANINGS);
      checkEnd(scanner, this.#count, "asset");
      return undefined;
    }
    this.#count++;
    this.lastSize = frame === true ? scanner.end - scanner.start : 0;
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
   * Takes the next asset, end or error frame, and returns false if it is incomplete. For an asset
   * frame over the limit it throws, or with `mayDiscard` returns the error and discards the frame.
   */
  #takeFrame(mayDiscard: boolean): boolean | { error: LimitError; checksum: Checksum } {
    if (this.#pace.isYielding) return false;
    try {
      try {
        return this.#takeFrameWithinLimit();
      } catch (error) {
        if (!(error instanceof LimitError)) throw error;
        const checksum = this.#oversizedChecksum(mayDiscard);
        if (checksum === "pending") return false;
        if (checksum === undefined) throw error;
        Object.assign(error, { checksum });
        if (!mayDiscard) throw error;
        this.#toDiscard = PREFIX_SIZE + readPrefix("u32le", this.#peek(PREFIX_SIZE), 0);
        return { error, checksum };
      }
    } catch (error) {
      this.isFramingIntact = false;
      throw error;
    }
  }

  #takeFrameWithinLimit(): boolean {
    const scanner = this.#scanner;
    while (this.#toDiscard > 0) {
      const count = scanner.discard(Math.min(this.#toDiscard, 65536));
      // If the input has ended, `takeFrame` below reports that.
      if (count === 0 && scanner.isEnded) break;
      this.#toDiscard -= count;
      this.#pace.spend(count);
      if (count === 0 || this.#pace.isYielding) return false;
    }
    if (!(this.#hasHello ||= takeHello(scanner)) || !takeFrame(scanner)) return false;
    const { bytes, start, end } = scanner;
    const type = frameType(scanner);
    const size = end - start;
    if (type === ASSET) {
      this.#pace.spend(FRAME_WORK + size);
      if (size > CONTENT_START && size > CONTENT_START + bytes[start + CONTENT_START]!) return true;
      throw malformed(scanner, "an asset with a checksum and a kind");
    }
    this.isDone = (type === END && size === 5) || (type === ERROR && size >= 2);
    if (!this.isDone) throw malformed(scanner, "an asset, end or error frame");
    return true;
  }

  /**
   * Reads the checksum from the header of a frame that is over the limit, so that the error can
   * name it. Returns `undefined` if there is none. Without `mustWait`, it gives up on an incomplete
   * header after one round of the event loop, because a fatal error must not wait for a silent
   * peer.
   */
  #oversizedChecksum(mustWait: boolean): Checksum | "pending" | undefined {
    const scanner = this.#scanner;
    const size = PREFIX_SIZE + CONTENT_START;
    if (scanner.peek(size - 1) >= 0) {
      const header = this.#peek(size);
      return header[PREFIX_SIZE] === ASSET ? readChecksum(header, PREFIX_SIZE + 1) : undefined;
    }
    if (scanner.isEnded || this.#checksumWait === "over") return undefined;
    if (!mustWait && this.#checksumWait === "none") {
      this.#checksumWait = "waiting";
      nextTurn().then(() => {
        this.#checksumWait = "over";
        scanner.onReady();
      });
    }
    return "pending";
  }

  #peek(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, (_, index) => this.#scanner.peek(index));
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
    return this.#reject(damagedAsset(stated, `at byte ${frameOffset(scanner)}`, actual), stated);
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
