import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import type { Backend } from "./backend.ts";
import type { StoreBackend } from "./store_backend.ts";

/** What all the calls of one client share. */
export interface ClientState {
  catalog: Catalog;
  backend: Backend;
  cache: StoreBackend | undefined;
  /** Whether all requests share one connection, so that answers wait behind each other. */
  sharesConnection: boolean;
  maxWanted: number;
  retries: number;
  /**
   * The calls that have begun and not ended, oldest first. Closing the client calls `onClose` on
   * each.
   */
  active: Set<{ onClose(): void }>;
  isClosed: boolean;
}

export function clientClosed(): AssetError {
  return new AssetError("The client is closed", { code: "closed" });
}
