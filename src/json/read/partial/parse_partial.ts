import { functionOption } from "../../../bytes/arguments.ts";
import type { ByteSource } from "../../../io/types.ts";
import { compilePlan } from "../../path/plan.ts";
import { optionChecker } from "../input/options.ts";
import { openReadContext, type ReadOptions } from "../json_reader.ts";
import { type Schema, schemaOption } from "../schema.ts";
import { ResultBuilder } from "../values/result_builder.ts";
import { iterateResults, type JsonIterator } from "../values/result_iterator.ts";
import { ResultQueue } from "../values/result_queue.ts";
import type { DeepPartial } from "./deep_partial.ts";
import type { CompletionListener } from "./growing_tree.ts";
import { MeasuredTree } from "./measured_tree.ts";
import { PartialView } from "./partial_view.ts";
import { previewer } from "./preview.ts";

/** {@link ReadOptions}, plus a schema and a callback for finished values. */
export interface PartialOptions<Output = unknown> extends ReadOptions {
  /** Any Standard Schema. It types the partial values, and checks the finished one. */
  schema?: Schema<Output>;
  /** Called for each value once, as it ends, with the keys and indexes that lead to it. */
  onComplete?: (value: unknown, path: (string | number)[]) => void;
}

const OWN_OPTIONS = ["decompress", "schema", "onComplete", "snapshots"];
const checkOwnOptions = /* @__PURE__ */ optionChecker(OWN_OPTIONS);

/**
 * Yields the value so far, each time new input adds to it. Strings only get longer, and a number
 * appears once it is complete. By default the same object is yielded each time, and later input
 * changes it. With `snapshots`, each value is a copy that shares its unchanged parts with the one
 * before. With a `schema`, the last value is the schema's output.
 *
 * @example
 * ```ts
 * import { parsePartial } from "@sluice/sluice";
 *
 * for await (const soFar of parsePartial(['{"answer":"Hel', 'lo"}'], { snapshots: true })) {
 *   console.log(soFar); // { answer: "Hel" }, then { answer: "Hello" }
 * }
 * ```
 */
export function parsePartial<Output = unknown>(
  source: ByteSource,
  options: PartialOptions<Output> & { snapshots?: boolean } = {},
): JsonIterator<DeepPartial<Output>> {
  checkOwnOptions("parsePartial", options);
  const schema = schemaOption(options.schema);
  const plan = compilePlan(["$"], { converters: options.converters });
  const onComplete = functionOption("onComplete", options.onComplete);
  const { preventCancel, snapshots = false, signal } = options;
  const listener: CompletionListener | undefined = onComplete && ((value, path) => {
    // Check `maxValueSize` before reporting the value, so that chunk sizes don't matter: with
    // smaller chunks, an oversized result would have failed before this value ended.
    builder.checkSize();
    onComplete(value, path);
    // The callback may have stopped the reading.
    driver.check();
  });
  const tree = new MeasuredTree(listener, !!schema);
  // With `onRetract`, `extract` may show a value and then take it back. A converter's call can't
  // be taken back, so converters turn this off.
  const onRetract = plan.converters.length > 0 ? undefined : (): void => builder.restart();
  const context = openReadContext(source, options, plan, { onRetract });
  const { driver } = context;
  const preview = preventCancel ? undefined : previewer(driver.cursor, tree, driver.settings);
  if (preview) driver.holdText(preview);
  const results = new ResultQueue(Boolean(schema || preventCancel));
  const builder = new ResultBuilder(context, { results, partialTree: tree, preventCancel });
  const unfinished = new PartialView(driver, tree, snapshots);
  return iterateResults(context, builder, { schemas: [schema], preventCancel, unfinished, signal });
}
