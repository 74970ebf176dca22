import { interruptible, isThenable, onAbort } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import { optionChecker, RULE_OPTIONS } from "./input/options.ts";
import { openReadContext } from "./json_reader.ts";
import { ReadLoop } from "./read_loop.ts";
import { checkSchema, schemaOption } from "./schema.ts";
import type { ParseOptions } from "./select.ts";
import { DeferredParser } from "./values/deferred_parser.ts";
import { ResultBuilder } from "./values/result_builder.ts";
import { NO_VALUE, ResultQueue } from "./values/result_queue.ts";

const checkOwnOptions = /* @__PURE__ */ optionChecker(RULE_OPTIONS, "decompress", "schema");

/**
 * Reads one whole document, to the end of its source. Use converters, `pick` or `omit` to avoid
 * holding its huge fields in memory.
 *
 * @example
 * ```ts
 * import { parseValue } from "@sluice/sluice";
 *
 * const upload = await parseValue('{"name":"a.txt","data":"aGk="}', {
 *   converters: { "$.data": (reader) => new Response(reader.readBytes()).text() },
 * });
 * console.log(upload); // { name: "a.txt", data: "hi" }
 * ```
 */
export async function parseValue<Output = unknown>(
  source: ByteSource,
  options: ParseOptions<Output> = {},
): Promise<Output> {
  checkOwnOptions("parseValue", options);
  if (options.multipleValues) {
    throw new TypeError('parseValue reads one value: for several, use parseItems(source, "$", …)');
  }
  const schema = schemaOption(options.schema);
  const { preventCancel, signal } = options;
  const context = openReadContext(source, options, compilePlan(["$"], options));
  const results = new ResultQueue(false);
  const deferred = new DeferredParser(context.cursor, results);
  const builder = new ResultBuilder(context, { results, deferred, preventCancel });
  const pending = new ReadLoop(context.driver, builder).runToEnd();
  if (pending) await pending;
  const result = results.take();
  const value = result === NO_VALUE ? undefined : result;
  if (!schema) return value as Output;
  let outcome = checkSchema(schema, value, []);
  if (isThenable(outcome)) outcome = await interruptible(outcome, (stop) => onAbort(signal, stop));
  if (outcome.error) throw context.cursor.withHttpStatus(outcome.error);
  return outcome.value as Output;
}
