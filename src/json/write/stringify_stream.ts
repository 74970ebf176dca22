import { channelOf } from "../../pipe/channel.ts";
import { readableFace } from "../../pipe/faces.ts";
import { Pipe } from "../../pipe/pipe.ts";
import { JsonWriter } from "./json_writer.ts";
import type { WriteOptions } from "./options.ts";
import { GLANCE, release, watch } from "./unreached.ts";

/**
 * Streams any value as JSON, with promises, generators, streams and files anywhere inside it.
 * Nothing is read until the stream is, and a slow consumer slows every source. A failure errors the
 * stream, and cancelling the stream cancels the sources.
 *
 * @example
 * ```ts
 * import { stringifyStream } from "@sluice/sluice";
 *
 * async function* rows() {
 *   for (let id = 0; id < 3; id++) yield { id };
 * }
 * const stream = stringifyStream({ rows: rows(), file: new Blob(["hi"]) });
 * console.log(await new Response(stream).text());
 * // {"rows":[{"id":0},{"id":1},{"id":2}],"file":"aGk="}
 * ```
 */
export function stringifyStream(
  value: unknown,
  options?: WriteOptions,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const { writer, reader } = new Pipe();
  const json = new JsonWriter(writer, { ...options, preventClose: false });
  watch([value], GLANCE);
  const stopGuarding = channelOf(writer).onStop((reason) => release([value], reason));
  return readableFace(reader, () => {
    stopGuarding();
    json.write(value).then(() => json.close()).catch((error) => json.abort(error));
  });
}
