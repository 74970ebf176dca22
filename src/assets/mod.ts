/**
 * The public names for assets. This is how a client's call reaches a store:
 *
 * ```text
 * client/   AssetClient → Download or Uploader → a Backend
 *                                                ├→ StoreBackend ────────────────────┐
 *                                                └→ ServerBackend → a Transport      │
 *                                                     ↓ HTTP or a connection         │
 * server/   AssetServer → RequestReader → an answer from a search or a store ────────┤
 *                                                                                    ↓
 * store_access/   reads, verifies and writes many assets at a time → a store in stores/
 * ```
 *
 * `wire.ts` defines the messages, `MessageBuilder` writes them and `MessageScanner` reads them.
 * `codec/` turns values into asset frames and back. `files/` defines a file as a tree of assets.
 */
export { AssetClient } from "./client/asset_client.ts";
export { AssetCodec } from "./codec/asset_codec.ts";
export { AssetError } from "./asset_error.ts";
export { AssetServer } from "./server/asset_server.ts";
export { jsonKind } from "./codec/json_kind.ts";
export { bytesKind, textKind } from "./codec/kinds.ts";
export { toConnection } from "../connection/to_connection.ts";
export { memoryStore } from "./stores/memory_store.ts";
export { directoryStore } from "./stores/directory_store.ts";
export { httpStore } from "./stores/http_store.ts";
export type { AssetStore, ListableStore, StoreOptions } from "./stores/asset_store.ts";
export type {
  Asset,
  AssetInput,
  AssetKind,
  AssetKinds,
  Checksum,
  Connection,
  FindAssets,
  FindContext,
} from "./types.ts";
