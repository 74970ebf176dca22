import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { JsonWriter } from "./json_writer.ts";
import { CONVERTER_KEY } from "./values/converter_key.ts";
import { setConverterWriter } from "./writer_lifecycle.ts";

/**
 * A converter is given a whole `JsonWriter`, which brings every kind of sink and the scanner for raw
 * JSON into a bundle. Nobody can define a converter without `writeJson`, so it is that export which
 * brings the class in. A bundler drops this call exactly when no converter can exist.
 */
function enableConverters(): typeof writeJson {
  // The constructor also takes a lifecycle, which its public type leaves out.
  setConverterWriter((lifecycle) => new JsonWriter(lifecycle as unknown as BufferWriter));
  return CONVERTER_KEY as symbol as typeof writeJson;
}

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
export const writeJson: unique symbol = /* @__PURE__ */ enableConverters();
