import type { WriteOptions } from "./tokens/options.ts";
import { embeddingOf } from "./values/embedding.ts";

/** The `Content-Type` of the output of `stringifyStream` for `value`. */
export function mediaTypeOf(value: unknown, { multipleValues }: WriteOptions): string {
  if (multipleValues === "sequence") return "application/json-seq";
  const isLines = multipleValues || embeddingOf(value)?.form === "lines";
  return isLines ? "application/x-ndjson" : "application/json";
}
