import { functionOption, switchOption } from "../../bytes/arguments.ts";
import type { LimitError } from "../../bytes/limit_error.ts";
import type { ByteSource } from "../../io/types.ts";
import type { JsonSyntaxError } from "../json_syntax_error.ts";
import { compilePlan, type Rules } from "../path/plan.ts";
import type { ErrorPlace } from "./input/excerpt.ts";
import type { RecordListener } from "./input/record_skipper.ts";
import { openReadContext, type ReadOptions } from "./json_reader.ts";
import type { JsonSchemaError, Schema } from "./schema.ts";
import type { MatchInfo } from "./selection/match_info.ts";
import { RequiredPaths } from "./selection/required_paths.ts";
import { DeferredParser } from "./values/deferred_parser.ts";
import type { DeliveryOptions } from "./values/delivery.ts";
import { ResultBuilder } from "./values/result_builder.ts";
import { iterateResults, type JsonItems } from "./values/result_iterator.ts";
import { NO_VALUE, ResultQueue } from "./values/result_queue.ts";

/** {@link ReadOptions}, plus the {@link Rules} and the schema to apply to each result. */
export interface ParseOptions<Output = unknown> extends ReadOptions, Rules {
  /** Any Standard Schema. It checks each result and gives it its type. */
  schema?: Schema<Output>;
}

/** {@link ParseOptions}, plus a filter and the handling of unexpected input. */
export interface SelectOptions<Output = unknown> extends ParseOptions<Output> {
  /**
   * Keeps only the results that pass this filter expression, in which `@` is the result itself, as
   * in `@.level == 'error'`. The filter runs before `pick`, `omit` and `replace`. A result that it
   * rejects is never built.
   */
  where?: string;
  /**
   * Fails if the document lacks one of the paths. `$.a` needs a member `a`, and `$.a[*]` needs `a`
   * to be an array.
   */
  required?: boolean;
  /**
   * Called for each bad record of `"lines"` or `"sequence"`, each document that fails `required`,
   * and each result that fails its schema. Reading then goes on, unless `onError` throws.
   */
  onError?: (error: JsonSyntaxError | JsonSchemaError | LimitError, at: ErrorPlace) => void;
}

/** The option names that `parseItems`, `parseLines` and `parseEntries` share. */
export const SELECT_OPTIONS = ["decompress", "schema", "where", "required", "onError"];

/**
 * Reads the values at `paths`. The caller has checked the options' names. Each value goes this way:
 *
 * ```text
 * source → InputDriver → TokenWindow → TokenCursor → Selector → ResultBuilder → DeferredParser
 *                                                                     ↓              ↓
 *                                iterator ← ResultDelivery ← ResultQueue ←───────────┘
 * ```
 *
 * Nothing is read until the iterator asks. Its `ReadLoop` then alternates `ResultBuilder.step` with
 * `InputDriver.advance`. A match that is already buffered usually goes to `DeferredParser`, where
 * `Trimmer` cuts the unwanted members out of its text. If the results need no further work, the
 * iterator takes most of them straight from `ResultQueue`.
 */
export function select<Item>(
  source: ByteSource,
  paths: readonly string[],
  options: SelectOptions,
  delivery: Pick<DeliveryOptions, "schemas" | "isEntries" | "names" | "hasOffsets">,
): JsonItems<Item> {
  const plan = compilePlan(paths, options, { where: options.where });
  const onError = functionOption("onError", options.onError);
  const isRequired = switchOption("required", options.required);
  const { preventCancel, signal } = options;
  const context = openReadContext(source, options, plan, {
    onBadRecord: onError as RecordListener,
  });
  const { cursor } = context;

  const isChecked = isRequired || delivery.schemas.some(Boolean);
  const savesErrorPlaces = isChecked && onError !== undefined;
  const results = new ResultQueue(Boolean(isChecked || delivery.isEntries || preventCancel));
  const deferred = new DeferredParser(cursor, results);
  // Queue the error for a missing required path, so that it is reported after the earlier results.
  const onMissing = (document: MatchInfo): void => {
    deferred.flush();
    results.push(NO_VALUE, document);
  };
  const builder = new ResultBuilder(context, {
    results,
    deferred,
    required: isRequired
      ? new RequiredPaths(cursor, paths, onMissing, savesErrorPlaces)
      : undefined,
    savesErrorPlaces,
    preventCancel,
  });
  return iterateResults(context, builder, { ...delivery, preventCancel, onError, signal });
}
