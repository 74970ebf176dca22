/** The writer's internals that other parts of Sluice may import. */
export { jsonLength } from "./json_length.ts";
export { JsonWriter } from "./json_writer.ts";
export { mediaTypeOf } from "./media_type.ts";
export { stringifyAt, stringifyStream } from "./stringify_stream.ts";
export { Escaper, forEachPiece, OUTSIDE } from "./tokens/escaper.ts";
export {
  STATED_LENGTH,
  type TextOptions,
  toEscaper,
  toIndent,
  WRITE_OPTION_NAMES,
  type WriteOptions,
} from "./tokens/options.ts";
export { Output } from "./output/output.ts";
export { embeddingOf, isRepeatable, isSpent } from "./values/embedding.ts";
export { guardUnwritten } from "./values/rejection_guard.ts";
export { BATCH_SIZE, PlainMeter } from "./values/plain_meter.ts";
export { resolveMember } from "./values/value_kind.ts";
export { cancelUnwritten } from "./values/cancel_unwritten.ts";
