import type { Catalog } from "../codec/catalog.ts";
import type { EncodedAsset } from "../content.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { AssetInput, Checksum, FindContext } from "../types.ts";

/** Where a search sends what it finds. */
export interface AssetOutput {
  write(asset: AssetInput): Promise<void>;
  writeEncoded(asset: EncodedAsset): Promise<void>;
}

/** A server's arguments, after they were checked. */
export interface ServerSettings {
  catalog: Catalog;
  maxWanted: number;
  /** Runs the user's `find`, or reads the store. */
  search(wanted: ReadonlySet<Checksum>, output: AssetOutput, context: FindContext): unknown;
  /** The store for this request's uploads, or `undefined` if `accept` refuses them. */
  storeForUploads(context: FindContext): Promise<AssetStore | undefined>;
  /** Calls the user's `onError`. It never throws. */
  report(error: unknown, context: FindContext): void;
}
