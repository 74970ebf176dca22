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

export * from "./src/assets/exports.ts";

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
