/** The public names for assets. */
export { AssetClient } from "./client/asset_client.ts";
export { AssetCodec } from "./codec/asset_codec.ts";
export { AssetError } from "./asset_error.ts";
export { AssetServer } from "./server/asset_server.ts";
export { jsonKind } from "./codec/json_kind.ts";
export { bytesKind, textKind } from "./codec/kinds.ts";
export { toConnection } from "../connection/to_connection.ts";
export * from "./stores/mod.ts";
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
