import type { ByteSource } from "../../../io/types.ts";
import { compilePlan } from "../../path/plan.ts";
import { functionOption } from "../input/options.ts";
import { openReader, type ReadOptions } from "../json_reader.ts";
import { SelectionDelivery } from "../values/delivery.ts";
import { type JsonIterator, ResultIterator } from "../values/result_iterator.ts";
import { type Schema, schemaOption } from "../values/schema.ts";
import { Walker } from "../values/walker.ts";
import type { DeepPartial } from "./deep_partial.ts";
import { type CompletionListener, GrowingTree } from "./growing_tree.ts";
import { PartialDelivery } from "./partial_delivery.ts";
import { PartialIterator } from "./partial_iterator.ts";
import { previewer } from "./preview.ts";

/** {@link ReadOptions}, and what to do with a value that grows. */
export interface PartialOptions<Output = unknown> extends ReadOptions {
  /** Any Standard Schema. It types the partial values, and checks the finished one. */
  schema?: Schema<Output>;
  /** Called for each value once, as it ends, with the keys and indexes that lead to it. */
  onComplete?: (value: unknown, path: (string | number)[]) => void;
}

/**
 * Yields the value so far, each time that input has added to it. Strings only lengthen, and a number
 * appears once it is complete. It is one *borrowed* value that grows, or with `snapshots` a new one
 * each time that shares its unchanged parts. With a `schema`, the last is the schema's output.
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
  const schema = schemaOption(options.schema);
  const plan = compilePlan(["$"], { converters: options.converters });
  const onComplete = functionOption("onComplete", options.onComplete);
  // It may stop the reading, in the middle of a chunk.
  const listener: CompletionListener | undefined = onComplete && ((value, path) => {
    onComplete(value, path);
    driver.check();
  });
  const tree = new GrowingTree(listener, !!schema);
  // What a converter has done can't be taken back, so it waits until the start is sure.
  const onRetract = plan.converters.length > 0 ? undefined : (): void => walker.restart();
  const reader = openReader(source, options, plan, { onRetract });
  const { driver } = reader;
  const givesBack = options.preventCancel;
  const preview = givesBack ? undefined : previewer(driver.cursor, tree, driver.settings);
  if (preview) driver.holdText(preview);
  const walker = new Walker(reader, {
    growsIn: tree,
    hasFacts: !!(schema || givesBack),
    givesBack,
  });
  const finished = new SelectionDelivery(
    driver,
    walker.results,
    { schemas: [schema], givesBack },
    true,
  );
  const delivery = new PartialDelivery(driver, tree, finished, options.snapshots ?? false);
  const plain = new ResultIterator<DeepPartial<Output>>(driver, walker, delivery, options.signal);
  return givesBack ? plain : new PartialIterator(driver, walker, delivery, plain);
}
