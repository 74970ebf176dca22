import type { LimitError } from "../../bytes/limit_error.ts";
import type { ByteSource } from "../../io/types.ts";
import type { JsonSyntaxError } from "../json_syntax_error.ts";
import { compilePlan, type Rules } from "../path/plan.ts";
import type { ErrorPlace } from "./input/excerpt.ts";
import { functionOption, switchOption } from "./input/options.ts";
import type { RecordListener } from "./input/record_framing.ts";
import { openReader, type ReadOptions } from "./json_reader.ts";
import { type Selection, SelectionDelivery } from "./values/delivery.ts";
import { type JsonItems, ResultIterator } from "./values/result_iterator.ts";
import type { JsonSchemaError, Schema } from "./values/schema.ts";
import { Walker } from "./values/walker.ts";

/** {@link ReadOptions}, and {@link Rules} and a schema for each result. */
export interface ParseOptions<Output = unknown> extends ReadOptions, Rules {
  /** Any Standard Schema. It checks each result and gives it its type. */
  schema?: Schema<Output>;
}

/** {@link ParseOptions}, and what to do when the input is not as expected. */
export interface SelectOptions<Output = unknown> extends ParseOptions<Output> {
  /** Fails a document that lacks the container that a path selects in, or the value that it names. */
  required?: boolean;
  /**
   * Hears of each bad record of `"lines"` or `"sequence"`, and of each result that misfits its
   * schema, which is then passed over. A throw from it ends the reading.
   */
  onError?: (error: JsonSyntaxError | JsonSchemaError | LimitError, at: ErrorPlace) => void;
}

/** Reads the values at `paths`. Every function that yields whole values comes here. */
export function select<Item>(
  source: ByteSource,
  paths: readonly string[],
  options: SelectOptions,
  form: Pick<Selection, "schemas" | "isEntries" | "names" | "hasOffsets">,
): JsonItems<Item> {
  const plan = compilePlan(paths, options);
  const onError = functionOption("onError", options.onError);
  const isRequired = switchOption("required", options.required);
  const givesBack = options.preventCancel;
  const mayMisfit = isRequired || form.schemas.some(Boolean);
  const reader = openReader(source, options, plan, { onBadRecord: onError as RecordListener });
  const walker = new Walker(reader, {
    hasFacts: mayMisfit || form.isEntries || givesBack || false,
    tellsPlaces: mayMisfit && onError !== undefined,
    givesBack,
    isRequired,
  });
  const { driver } = reader;
  const selection = { ...form, givesBack, onError };
  const delivery = new SelectionDelivery(
    driver,
    walker.results,
    selection,
    plan.replacers.length > 0,
  );
  return new ResultIterator(driver, walker, delivery, options.signal);
}
