/** The public names for assets. */
export { AssetClient } from "./asset_client.ts";
export { AssetCodec } from "./asset_codec.ts";
export { AssetError } from "./asset_error.ts";
export { AssetServer } from "./asset_server.ts";
export { jsonKind } from "./json_kind.ts";
export { bytesKind, textKind } from "./kinds.ts";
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
