/** The reader's public names. */
export type { Rules } from "../path/plan.ts";
export type { ErrorPlace } from "./input/excerpt.ts";
export type { InputOptions } from "./input/options.ts";
export { type Converter, JsonReader, type ReadOptions } from "./json_reader.ts";
export { JsonTokenizer } from "./json_tokenizer.ts";
export {
  type EntryOffsets,
  type JsonEntry,
  type NamedEntry,
  parseEntries,
} from "./parse_entries.ts";
export { parseItems, parseLines } from "./parse_items.ts";
export { ParseItemsStream } from "./parse_items_stream.ts";
export { parseValue } from "./parse_value.ts";
export type { DeepPartial } from "./partial/deep_partial.ts";
export { parsePartial, type PartialOptions } from "./partial/parse_partial.ts";
export { PartialParser } from "./partial/partial_parser.ts";
export type { ParseOptions, SelectOptions } from "./select.ts";
export { JsonToken, type TokenType } from "./tokens/json_token.ts";
export type { ConverterContext } from "./read_context.ts";
export type { TokenValues } from "./tokens/token_value.ts";
export type { JsonItems, JsonIterator } from "./values/result_iterator.ts";
export { JsonSchemaError, type Schema, type SchemaIssue, type SchemaResult } from "./schema.ts";
