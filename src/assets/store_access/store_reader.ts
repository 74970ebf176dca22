import { checkBytes } from "../../bytes/arguments.ts";
import { LimitError } from "../../bytes/limit_error.ts";
import type { Producer } from "../../bytes/poll_iterator.ts";
import { AssetError, damagedAsset } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { type Content, type EncodedAsset, payloadSize, sizeError } from "../content.ts";
import { FRAME_WORK, PollPace } from "../pacing.ts";
import { PolledPromise } from "../polled_promise.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { Checksum } from "../types.ts";
import { DamageRecord } from "./damage_record.ts";

const MAX_CONCURRENT_READS = 16;
/** An asset's size is unknown until it is read, so only a few reads start at first. */
const FIRST_CONCURRENT_READS = 4;
/**
 * Roughly how many bytes to read ahead. The sizes of recent assets decide how many reads that is.
 */
const READ_AHEAD_SIZE = 2 * 1024 * 1024;
/**
 * If the store answers within this time, only half of `READ_AHEAD_SIZE` is read ahead. With the
 * full amount, buffers would survive a minor garbage collection, which adds 20 MB to the peak
 * memory on Bun 1.5.
 */
const FAST_READ_MILLISECONDS = 10;

/** An asset that is in the store, but is damaged or too large. */
interface UnusableAsset {
  checksum: Checksum;
  error: AssetError | LimitError;
}

/** An asset that was too large to read ahead. It is read again once it is first in line. */
interface PostponedAsset {
  postponed: Checksum;
}

/** The result of reading one asset: `undefined` if the store does not have it. */
type ReadResult = EncodedAsset | UnusableAsset | PostponedAsset | undefined;

/**
 * Reads assets from a store, several at a time. Returns them in the order of `checksums`, and skips
 * those that the store lacks.
 */
export class StoreReader implements Producer<EncodedAsset | UnusableAsset> {
  isDone = false;
  #store: AssetStore;
  #catalog: Catalog;
  #verify: boolean;
  #wake: () => void;
  #pace: PollPace;
  #unread: Iterator<Checksum, undefined>;
  #reads: PolledPromise<ReadResult>[] = [];
  /** The size of the largest recent asset. It decays by a quarter with each read. */
  #recentSize = READ_AHEAD_SIZE / 2 / FIRST_CONCURRENT_READS;
  #wasLastReadSlow = false;
  #controller = new AbortController();

  constructor(
    source: { store: AssetStore; catalog: Catalog; verify: boolean },
    checksums: ReadonlySet<Checksum>,
    wake: () => void,
  ) {
    this.#store = source.store;
    this.#catalog = source.catalog;
    this.#verify = source.verify;
    this.#unread = checksums.values();
    this.#wake = wake;
    this.#pace = new PollPace(wake);
  }

  poll(): EncodedAsset | UnusableAsset | undefined {
    while (!this.#pace.isYielding) {
      this.#startReads();
      const read = this.#reads[0];
      this.isDone = !read;
      if (!read?.isSettled) break;
      this.#reads.shift();
      const found = read.poll();
      this.#pace.spend(FRAME_WORK + (found && "content" in found ? found.content.length : 0));
      if (found && "postponed" in found) {
        this.#reads.unshift(this.#startRead(found.postponed, true));
      } else if (found) return found;
    }
    return undefined;
  }

  stop(reason: unknown): void {
    if (this.#reads.splice(0).length > 0) this.#controller.abort(reason);
  }

  #startReads(): void {
    const size = this.#wasLastReadSlow ? READ_AHEAD_SIZE : READ_AHEAD_SIZE / 2;
    const limit = Math.min(size / this.#recentSize, MAX_CONCURRENT_READS);
    while (this.#reads.length < limit) {
      const checksum = this.#unread.next().value;
      if (checksum === undefined) return;
      this.#reads.push(this.#startRead(checksum, this.#reads.length === 0));
    }
  }

  /**
   * Starts a read. Only the first read in line may load an asset larger than `READ_AHEAD_SIZE`, so
   * that large assets don't pile up in memory.
   */
  #startRead(checksum: Checksum, isFirst: boolean): PolledPromise<ReadResult> {
    const limit = Math.min(this.#catalog.maxAssetSize, isFirst ? Infinity : READ_AHEAD_SIZE);
    const read: PolledPromise<ReadResult> = new PolledPromise(this.#read(checksum, limit), () => {
      if (read === this.#reads[0]) this.#wake();
    });
    return read;
  }

  async #read(checksum: Checksum, limit: number): Promise<ReadResult> {
    const { maxAssetSize, hash } = this.#catalog;
    const { signal } = this.#controller;
    const start = performance.now();
    let bytes: Uint8Array | undefined;
    try {
      bytes = await this.#store.get(checksum, { signal, maxAssetSize: limit });
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      if (limit < maxAssetSize) return { postponed: checksum };
      return this.#damaged(checksum, Object.assign(error, { code: "too-large", checksum }));
    }
    this.#wasLastReadSlow = performance.now() - start > FAST_READ_MILLISECONDS;
    this.#recentSize = Math.max(bytes?.length ?? 0, this.#recentSize * 0.75, 1);
    if (bytes === undefined || bytes === null) return undefined;
    checkBytes("What a store's get gives", bytes);
    const content = toContent(bytes);
    const error = sizeError(checksum, content, maxAssetSize);
    if (error) return this.#damaged(checksum, error);

    const hasKindName = payloadSize(content) >= 0;
    const actual = this.#verify || !hasKindName ? await hash(content) : checksum;
    if (actual === checksum && hasKindName) return { checksum, content };
    if (actual === checksum) {
      const message = `What is stored as ${checksum} is not an asset: it has no kind`;
      return { checksum, error: new AssetError(message, { code: "malformed", checksum }) };
    }
    return this.#damaged(checksum, damagedAsset(checksum, "in the store", actual));
  }

  /** Records the asset as damaged, so the next `put` replaces it. An oversized asset counts too. */
  #damaged(checksum: Checksum, error: UnusableAsset["error"]): UnusableAsset {
    DamageRecord.of(this.#store).add(checksum);
    return { checksum, error };
  }
}

/**
 * Returns `bytes` as a plain `Uint8Array`, because the `slice` of a Node `Buffer` does not copy.
 * Shared memory is copied, because it could change after it has been verified.
 */
function toContent(bytes: Uint8Array): Content {
  const { buffer, byteOffset, length } = bytes;
  return buffer instanceof ArrayBuffer
    ? new Uint8Array(buffer, byteOffset, length)
    : new Uint8Array(bytes);
}
