import { interruptible, isThenable, onAbort } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import { compilePlan } from "../path/plan.ts";
import { openReader } from "./json_reader.ts";
import type { ParseOptions } from "./select.ts";
import { DROPPED } from "./values/results.ts";
import { JsonSchemaError, schemaOption } from "./values/schema.ts";
import { Walker } from "./values/walker.ts";

const ROOT = ["$"];

/**
 * Reads one whole document, to the end of its source. With converters, `pick` or `omit`, its huge
 * fields need not be held.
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
  if (options.multipleValues) {
    throw new TypeError('parseValue reads one value: for several, use parseItems(source, "$", …)');
  }
  const schema = schemaOption(options.schema);
  const reader = openReader(source, options, compilePlan(ROOT, options));
  const walker = new Walker(reader, { givesBack: options.preventCancel });
  try {
    while (!walker.isDone) {
      const pending = walker.proceed();
      if (pending) await pending;
    }
  } catch (error) {
    reader.driver.fail(error);
    throw error;
  }
  const result = walker.results.take();
  const value = result === DROPPED ? undefined : result;
  if (!schema) return value as Output;
  let verdict = schema["~standard"].validate(value);
  if (isThenable(verdict)) {
    verdict = await interruptible(verdict, (interrupt) => onAbort(options.signal, interrupt));
  }
  if (verdict.issues) throw reader.cursor.blame(new JsonSchemaError(verdict.issues, []));
  return verdict.value as Output;
}
