import { channelOf } from "../../pipe/channel.ts";
import { readableFace } from "../../pipe/faces.ts";
import { Pipe } from "../../pipe/pipe.ts";
import type { Path } from "../location.ts";
import { JsonWriter } from "./json_writer.ts";
import { type InternalOptions, ROOT_PATH, type WriteOptions } from "./tokens/options.ts";
import { guardUnwritten } from "./values/lookout.ts";
import { releaseUnwritten } from "./values/release.ts";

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
  const channel = channelOf(writer);
  let isStarted = false;
  channel.onStop((reason) => isStarted || releaseUnwritten(value, reason));
  const start = (): void => {
    isStarted = true;
    json.write(value).then(() => json.close()).catch((error) => json.abort(error));
  };
  const stream = readableFace(reader, start);
  // Any microtask comes before a rejection is reported. Once started, the writer keeps its own guard.
  Promise.resolve().then(() => isStarted || guardUnwritten(value));
  return stream;
}

/**
 * Streams a value that stands at `path` of a larger document, after `resolveMember` has seen it.
 * Errors name their place in that document.
 */
export function stringifyAt(
  value: unknown,
  options: WriteOptions & InternalOptions,
  path: Path,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const placed: WriteOptions & InternalOptions = { ...options, [ROOT_PATH]: path };
  return stringifyStream(value, placed);
}
