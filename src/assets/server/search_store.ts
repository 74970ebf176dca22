import { PollIterator } from "../../bytes/poll_iterator.ts";
import type { Catalog } from "../codec/catalog.ts";
import type { EncodedAsset } from "../content.ts";
import { StoreReader, type UnusableAsset } from "../storage/store_reader.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { ServerSettings } from "./settings.ts";

/**
 * The search of a server over a store. It passes on stored bytes with no decoding, so it needs no
 * kinds. An asset that is damaged or too large is reported and left out, so the client finds it missing.
 */
export function searchStore(
  catalog: Catalog,
  store: AssetStore,
  report: ServerSettings["report"],
): ServerSettings["search"] {
  const source = { store, catalog, verify: catalog.verify };
  return async (wanted, output, context) => {
    const stored: AsyncIterable<EncodedAsset | UnusableAsset> = new PollIterator(
      (wake) => new StoreReader(source, wanted, wake),
      context.signal,
    );
    for await (const asset of stored) {
      if ("content" in asset) await output.writeEncoded(asset);
      else report(asset.error, context);
    }
  };
}
