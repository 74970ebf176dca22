/**
 * Streams JSON with huge strings and files inside it, and ships assets between processes, in flat
 * memory.
 *
 * - To write JSON: {@linkcode stringifyStream}, {@linkcode jsonRequest} and {@linkcode jsonResponse}
 *   take any value, with {@linkcode asBase64} and its siblings around files and streams.
 *   {@linkcode JsonWriter} goes token by token.
 * - To read JSON: {@linkcode parseItems}, {@linkcode parseValue} and {@linkcode parsePartial} give
 *   values. {@linkcode JsonReader} gives tokens, and huge strings as streams.
 * - To ship assets by checksum: {@linkcode AssetCodec}, {@linkcode AssetServer} and
 *   {@linkcode AssetClient}.
 * - Beneath them: {@linkcode Pipe}, {@linkcode FrameWriter} and {@linkcode FrameReader}.
 *
 * @example
 * ```ts
 * import { asBase64, parseItems, stringifyStream } from "@sluice/sluice";
 *
 * const file = new Blob(["of any size"]);
 * const body = stringifyStream({ files: [{ name: "a.txt", data: asBase64(file) }] });
 *
 * const files = parseItems(body, "$.files[*]", {
 *   converters: { "$.files[*].data": (reader) => new Response(reader.readBytes()).text() },
 * });
 * for await (const item of files) console.log(item); // { name: "a.txt", data: "of any size" }
 * ```
 *
 * @module
 */

export type { BufferWriter } from "./src/bytes/buffer_writer.ts";
export { ByteBuffer } from "./src/bytes/byte_buffer.ts";
export { LimitError } from "./src/bytes/limit_error.ts";

export { Pipe } from "./src/pipe/pipe.ts";
export { PipeReader } from "./src/pipe/pipe_reader.ts";
export { PipeWriter } from "./src/pipe/pipe_writer.ts";
export { TextWriter } from "./src/pipe/text_writer.ts";
export type {
  ByteSink,
  ByteSource,
  FlushResult,
  PipeOptions,
  ReadResult,
} from "./src/pipe/types.ts";

export { FrameError } from "./src/frames/frame_error.ts";
export { FrameReader } from "./src/frames/frame_reader.ts";
export { FrameWriter } from "./src/frames/frame_writer.ts";
export type { FrameOptions } from "./src/frames/types.ts";

export { AssetClient } from "./src/assets/asset_client.ts";
export { AssetCodec } from "./src/assets/asset_codec.ts";
export { AssetError } from "./src/assets/asset_error.ts";
export { AssetServer } from "./src/assets/asset_server.ts";
export { jsonKind } from "./src/assets/json_kind.ts";
export { bytesKind, textKind } from "./src/assets/kinds.ts";
export type {
  Asset,
  AssetInput,
  AssetKind,
  AssetKinds,
  Checksum,
  Connection,
  FindAssets,
  FindContext,
} from "./src/assets/types.ts";

export { JsonNumber } from "./src/json/json_number.ts";
export { JsonSyntaxError } from "./src/json/json_syntax_error.ts";

export { EncodedText } from "./src/json/write/encoded_text.ts";
export { jsonRequest, jsonResponse } from "./src/json/write/http.ts";
export { jsonLength } from "./src/json/write/json_length.ts";
export { type BytesOptions, JsonWriter } from "./src/json/write/json_writer.ts";
export type { TextOptions, WriteOptions } from "./src/json/write/options.ts";
export {
  asBase64,
  asDataUrl,
  asHex,
  asLines,
  asRaw,
  asText,
  type JsonWritable,
  type SizedSourceOptions,
  type SourceOptions,
} from "./src/json/write/sources.ts";
export { stringifyStream } from "./src/json/write/stringify_stream.ts";
export { writeJson } from "./src/json/write/write_json.ts";

export { JsonReader } from "./src/json/read/json_reader.ts";
export { JsonToken, type TokenType } from "./src/json/read/json_token.ts";
export { JsonTokenizer } from "./src/json/read/json_tokenizer.ts";
export type { Converter, ConverterContext, ReadOptions } from "./src/json/read/options.ts";
export {
  type JsonEntry,
  type JsonIterator,
  parseEntries,
  parseItems,
  type ParseOptions,
  parsePartial,
  parseValue,
} from "./src/json/read/parse.ts";
export {
  JsonSchemaError,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "./src/json/read/schema.ts";
export type { TokenValues } from "./src/json/read/token_value.ts";
