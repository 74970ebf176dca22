/** The public names of the writer. */
export { EncodedText } from "./encoded_text.ts";
export { jsonLength } from "./json_length.ts";
export { type BytesOptions, JsonWriter } from "./json_writer.ts";
export type { TextOptions, WriteOptions } from "./options.ts";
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
} from "./sources.ts";
export { stringifyStream } from "./stringify_stream.ts";
export { writeJson } from "./write_json.ts";
