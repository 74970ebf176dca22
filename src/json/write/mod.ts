/** The public names of the writer. */
export { EncodedText } from "./tokens/encoded_text.ts";
export { jsonLength } from "./json_length.ts";
export { type BytesOptions, JsonWriter } from "./json_writer.ts";
export type { TextOptions, WriteOptions } from "./tokens/options.ts";
export {
  asBase64,
  asDataUrl,
  asEntries,
  asHex,
  asLines,
  asRaw,
  asText,
  type JsonWritable,
  type SizedSourceOptions,
  type SourceOptions,
} from "./as_functions.ts";
export { stringifyStream } from "./stringify_stream.ts";
export { writeJson } from "./write_json.ts";
