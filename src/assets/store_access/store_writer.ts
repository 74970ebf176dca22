import { FailureLatch } from "../../bytes/failure.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { ignore } from "../../bytes/settle.ts";
import { type EncodedAsset, hasKind } from "../content.ts";
import { LIST_KIND } from "../files/list.ts";
import type { AssetStore, StoreOptions } from "../stores/asset_store.ts";
import { DamageRecord } from "./damage_record.ts";

const MAX_CONCURRENT_WRITES = 16;
const MAX_PENDING_SIZE = 4 * 1024 * 1024;

/**
 * Puts verified assets in a store, several at a time. A list asset, which names the chunks of a
 * file, is written only after all the assets added before it. That way a stored list never refers
 * to a chunk that is not stored yet.
 */
export class StoreWriter {
  /** The first failure of the store. No write begins after it. */
  readonly failure: FailureLatch = new FailureLatch();
  #store: AssetStore;
  #options: StoreOptions;
  /** The writes that have not settled. None of these promises rejects. */
  #pending = new Set<Promise<void>>();
  #pendingSize = 0;
  #onWritten: () => void = ignore;

  constructor(store: AssetStore, options: StoreOptions = {}) {
    this.#store = store;
    this.#options = options;
  }

  /** Whether the caller should wait before it adds more. */
  get isFull(): boolean {
    return this.#pending.size >= MAX_CONCURRENT_WRITES || this.#pendingSize >= MAX_PENDING_SIZE;
  }

  get isIdle(): boolean {
    return this.#pending.size === 0;
  }

  /**
   * Begins to store `asset`, whose content is *borrowed* until the returned promise resolves. That
   * promise never rejects: an error goes to `failure`.
   */
  add(asset: EncodedAsset): Promise<void> {
    const size = asset.content.length;
    const written = this.#write(asset).then(() => {
      this.#pending.delete(written);
      this.#pendingSize -= size;
      this.#onWritten();
    });
    this.#pending.add(written);
    this.#pendingSize += size;
    return written;
  }

  /** Like `add`, but the content is *borrowed* only for this call. */
  addCopy({ checksum, content }: EncodedAsset): Promise<void> {
    const copy = new Uint8Array(content);
    const written = this.add({ checksum, content: copy });
    // Free a large copy at once. Waiting for the garbage collector adds 20 MB of peak memory.
    if (copy.length >= PIECE_SIZE) written.then(() => free(copy.buffer));
    return written;
  }

  /** Waits until the writer is not full. Calls must not overlap. */
  async waitForRoom(): Promise<void> {
    while (this.isFull) await new Promise<void>((resolve) => this.#onWritten = resolve);
  }

  /** Waits until every write has settled. */
  async drain(): Promise<void> {
    await Promise.all(this.#pending);
  }

  async #write({ checksum, content }: EncodedAsset): Promise<void> {
    try {
      if (!this.isIdle && hasKind(content, LIST_KIND)) await Promise.all(this.#pending);
      if (this.failure.hasFailed) return;
      this.#options.signal?.throwIfAborted();
      await this.#store.put(checksum, content, this.#options);
      DamageRecord.of(this.#store).delete(checksum);
    } catch (error) {
      this.failure.fail(error);
    }
  }
}

/** Detaches `buffer`, which frees its memory. Node 20 and older browsers have no `transfer`. */
function free(buffer: ArrayBuffer & { transfer?(length: number): unknown }): void {
  try {
    buffer.transfer?.(0);
  } catch {
    // The store has already detached the buffer, by sending it to a worker for example.
  }
}
