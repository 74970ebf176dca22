import type { Catalog } from "../codec/catalog.ts";
import { DamageRecord } from "../store_access/damage_record.ts";
import { findMissing } from "../store_access/find_missing.ts";
import { StoreReader } from "../store_access/store_reader.ts";
import { StoreWriter } from "../store_access/store_writer.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { Checksum } from "../types.ts";
import type {
  Backend,
  CallContext,
  Exchange,
  FramedAsset,
  GetRequest,
  MissingReply,
} from "./backend.ts";

/** A store that a client uses directly, or as its cache. No frames are involved. */
export class StoreBackend implements Backend {
  readonly name = "store";
  readonly damage: DamageRecord;
  readonly store: AssetStore;
  #catalog: Catalog;

  constructor(catalog: Catalog, store: AssetStore) {
    this.#catalog = catalog;
    this.store = store;
    this.damage = DamageRecord.of(store);
  }

  get<T>({ wanted, receiver, wake }: GetRequest<T>): Exchange<T> {
    // Nobody else has checked these bytes, so they are verified even if the codec has
    // `verify: false`.
    const source = { store: this.store, catalog: this.#catalog, verify: true };
    const reader = new StoreReader(source, wanted, wake);
    return {
      poll(): T | "complete" | undefined {
        const found = reader.poll();
        if (!found) return reader.isDone ? "complete" : undefined;
        if ("content" in found) return receiver.accept(found.checksum, found.content);
        if (!receiver.reject) throw found.error;
        return receiver.reject(found.error, found.checksum);
      },
      stop: (reason) => reader.stop(reason),
    };
  }

  async missing(checksums: readonly Checksum[], call: CallContext): Promise<MissingReply> {
    const missing = new Set(await findMissing(this.store, checksums, call.signal));
    return { missing, maxAssetSize: Infinity };
  }

  async put(assets: readonly FramedAsset[], { signal }: CallContext): Promise<void> {
    const writer = new StoreWriter(this.store, { signal });
    for (const asset of assets) {
      if (writer.isFull) await writer.waitForRoom();
      if (writer.failure.hasFailed) break;
      writer.add(asset);
    }
    await writer.drain();
    writer.failure.throwIfFailed();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
