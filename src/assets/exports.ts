export { FrameError } from "../frames/frame_error.ts";
export { FrameReader } from "../frames/frame_reader.ts";
export { FrameWriter } from "../frames/frame_writer.ts";
export type { FrameOptions } from "../frames/types.ts";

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
