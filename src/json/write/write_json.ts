import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { JsonWriter } from "./json_writer.ts";
import { CONVERTER_KEY } from "./values/converter_key.ts";
import { setConverterWriter } from "./writer_lifecycle.ts";

/**
 * Makes converters receive a full `JsonWriter`, and returns the `writeJson` symbol.
 *
 * `JsonWriter` adds the scanner and every kind of sink to a bundle. Only a program that imports
 * `writeJson` can define a converter, so a bundler can drop the class from any other program.
 */
function enableConverters(): typeof writeJson {
  // The cast is safe: the constructor also accepts a lifecycle, though its public type omits that.
  setConverterWriter((lifecycle) => new JsonWriter(lifecycle as unknown as BufferWriter));
  return CONVERTER_KEY as symbol as typeof writeJson;
}

/**
 * The key of a *converter*: a method with which an object writes itself as JSON. The method gets
 * the {@link JsonWriter} and must write exactly one value. It may flush, and may pass parts of the
 * object to `write`.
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
export const writeJson: unique symbol = /* @__PURE__ */ enableConverters();
