import type { Catalog } from "../codec/catalog.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { FindAssets, FindContext } from "../types.ts";

/** A server's validated arguments. */
export interface ServerSettings {
  catalog: Catalog;
  maxWanted: number;
  /** Where assets come from: a store, or the user's search. */
  source: AssetStore | FindAssets;
  /** The store for this request's uploads, or `undefined` if `accept` refuses them. */
  storeForUploads(context: FindContext): Promise<AssetStore | undefined>;
  /** Calls the user's `onError`. It never throws. */
  report(error: unknown, context: FindContext): void;
}
