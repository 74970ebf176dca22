import type { Catalog } from "../codec/catalog.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { FindAssets, FindContext } from "../types.ts";

/** A server's validated arguments, and the state that all its requests share. */
export interface ServerSettings {
  catalog: Catalog;
  maxWanted: number;
  /** Where assets come from: a store, or the user's search function. */
  source: AssetStore | FindAssets;
  /**
   * A pool of buffers for reading requests. Allocating a new buffer for each upload would add 40 MB
   * to the peak memory on Deno.
   */
  spareBuffers: Uint8Array<ArrayBuffer>[];
  /** The store for this request's uploads, or `undefined` if the `accept` option refuses them. */
  storeForUploads(context: FindContext): Promise<AssetStore | undefined>;
  /** Calls the user's `onError`. It never throws. */
  report(error: unknown, context: FindContext): void;
}
