/**
 * The key of a method by which an object writes itself. The method gets the {@link JsonWriter} and
 * must write exactly one value. It may flush, and may hand parts back to `write`.
 *
 * @example
 * ```ts
 * import { type JsonWriter, stringifyStream, writeJson } from "@sluice/sluice";
 *
 * const point = {
 *   [writeJson](json: JsonWriter) {
 *     json.beginArray().number(3).number(4).endArray();
 *   },
 * };
 * console.log(await new Response(stringifyStream({ point })).text()); // {"point":[3,4]}
 * ```
 */
export const writeJson: unique symbol = /* @__PURE__ */ Symbol("writeJson");
