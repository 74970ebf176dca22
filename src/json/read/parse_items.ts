import type { ByteSource } from "../../io/types.ts";
import { optionChecker, RULE_OPTIONS, withOptions } from "./input/options.ts";
import { select, SELECT_OPTIONS, type SelectOptions } from "./select.ts";
import type { JsonItems } from "./values/result_iterator.ts";
import { schemaOption } from "./schema.ts";

const checkOwnOptions = /* @__PURE__ */ optionChecker(RULE_OPTIONS, SELECT_OPTIONS);

/**
 * Yields the values that `path` selects, one at a time. Everything else is validated and skipped
 * without being built or held. The path is JSONPath (RFC 9535), filters included. A path that
 * matches nothing yields nothing. Set `required` to get an error for a missing member instead.
 *
 * @example
 * ```ts
 * import { parseItems } from "@sluice/sluice";
 *
 * const json = '{"rows":[{"id":1,"age":9},{"id":2,"age":30}]}';
 * for await (const row of parseItems(json, "$.rows[?@.age >= 18]", { pick: ["id"] })) {
 *   console.log(row); // { id: 2 }
 * }
 * ```
 */
export function parseItems<Output = unknown>(
  source: ByteSource,
  path: string,
  options: SelectOptions<Output> = {},
): JsonItems<Output> {
  checkOwnOptions("parseItems", options);
  return select(source, [path], options, { schemas: [schemaOption(options.schema)] });
}

/**
 * Yields the value on each line of JSON Lines. With `onError`, a bad line is reported and skipped.
 *
 * @example
 * ```ts
 * import { parseLines } from "@sluice/sluice";
 *
 * const log = '{"id":1}\n{"id":\n{"id":3}\n';
 * for await (const event of parseLines(log, { onError: (_, { line }) => console.log(line) })) {
 *   console.log(event); // { id: 1 }, then 2 from onError, then { id: 3 }
 * }
 * ```
 */
export function parseLines<Output = unknown>(
  source: ByteSource,
  options: Omit<SelectOptions<Output>, "multipleValues"> = {},
): JsonItems<Output> {
  checkOwnOptions("parseLines", options ??= {});
  const all = withOptions<SelectOptions<Output>>(options, { multipleValues: "lines" });
  return select(source, ["$"], all, { schemas: [schemaOption(all.schema)] });
}
