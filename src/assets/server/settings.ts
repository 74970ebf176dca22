import type { Catalog } from "../codec/catalog.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { FindAssets, FindContext } from "../types.ts";

/** A server's validated arguments, and what its requests share. */
export interface ServerSettings {
  catalog: Catalog;
  maxWanted: number;
  /** Where assets come from: a store, or the user's search. */
  source: AssetStore | FindAssets;
  /** Reusable buffers for frames. A new buffer for each upload adds 40 MB to Deno's peak memory. */
  spareBuffers: Uint8Array<ArrayBuffer>[];
  /** The store for this request's uploads, or `undefined` if `accept` refuses them. */
  storeForUploads(context: FindContext): Promise<AssetStore | undefined>;
  /** Calls the user's `onError`. It never throws. */
  report(error: unknown, context: FindContext): void;
}
