import type { Path } from "../location.ts";
import { StreamDestination } from "./output/stream_destination.ts";
import {
  type InternalOptions,
  type Settings,
  toSettings,
  type WriteOptions,
} from "./tokens/options.ts";
import { guardUnwritten } from "./values/rejection_guard.ts";
import { cancelUnwritten } from "./values/cancel_unwritten.ts";
import { WriterLifecycle } from "./writer_lifecycle.ts";

/**
 * Streams any value as JSON, with promises, generators, streams and files anywhere inside it.
 * No source is read until the returned stream is read, and a slow consumer slows every source. A
 * failure errors the stream, and cancelling the stream cancels the sources.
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
  return streamValue(value, toSettings(options ?? {}));
}

/**
 * Streams a value that belongs at `path` of a larger document, so errors include that path. This
 * does not call the value's `toJSON`: the caller must have done that, with `resolveMember`.
 */
export function stringifyAt(
  value: unknown,
  options: InternalOptions,
  path: Path,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  return streamValue(value, { ...toSettings(options), rootPath: path });
}

function streamValue(value: unknown, settings: Settings): ReadableStream<Uint8Array<ArrayBuffer>> {
  let isStarted = false;
  const destination = new StreamDestination(() => {
    isStarted = true;
    lifecycle.write(value).then(() => lifecycle.close()).catch((error) => lifecycle.abort(error));
  });
  const lifecycle = new WriterLifecycle(destination, settings);
  destination.onStop((reason) => isStarted || cancelUnwritten(value, reason));
  // Keep promises in `value` from raising unhandled rejections while the stream is unread. Wait a
  // microtask first: if reading has begun by then, the writer guards the promises itself.
  Promise.resolve().then(() => isStarted || guardUnwritten(value));
  return destination.readable;
}
