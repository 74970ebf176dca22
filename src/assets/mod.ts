/** The public names for assets. */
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
