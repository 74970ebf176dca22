import { ignore } from "../../bytes/settle.ts";
import { ignoreErrors, ignorePendingError, listen } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";
import { type Callback, callsFor, type NodeWritable } from "./node_calls.ts";

/** Whether `value` is a Node `Writable`, or an HTTP message that acts as one. */
export function isNodeWritable(value: object): value is NodeWritable {
  return hasMethods(value, "write", "end", "destroy", "on");
}

/** Whether `stream` writes to a file, and so emits "close" after "finish". */
function closesFile(stream: NodeWritable): boolean {
  const { autoDestroy, emitClose } = stream._writableState ?? {};
  return autoDestroy === true && emitClose === true && "fd" in stream && "path" in stream;
}

/** Opens a Node `Writable`. */
export function nodeSink(stream: NodeWritable): Sink {
  const calls = callsFor(stream);
  // Standard output is shared by the whole program, and Node resets it after an error or an end.
  const isStdio = stream._isStdio === true;
  let isEnding = false;
  let hasFinished = false;
  let hasFailed = false;
  /** After either event, the stream emits no more errors. */
  let hasErredOrClosed = false;
  let onClosed = ignore;
  const call = (start: (done: Callback) => void): Promise<void> =>
    new Promise((resolve, reject) =>
      start((error) => {
        if (!error) return resolve();
        hasFailed = true;
        reject(stream.errored ?? error);
      })
    );
  return {
    write: (chunk) => call((done) => calls.write(chunk, done)),
    flush: calls.flush,
    async close() {
      isEnding = true;
      await call((done) => calls.end((error) => (hasFinished = !error, done(error))));
      // A file is closed only now, and on a network drive that is when a full disk is reported.
      if (!hasErredOrClosed && !isStdio && closesFile(stream)) {
        await call((done) => onClosed = done);
      }
    },
    abort(reason) {
      if (isStdio || stream.destroyed) return;
      ignoreErrors(stream);
      stream.destroy(reason);
    },
    watch(fail) {
      const failEarly = (): void => fail(stream.errored ?? undefined);
      // A response that is queued behind another has no socket yet, and gets no event when the
      // client leaves.
      const queuedOn = stream.socket === null ? stream.req?.socket : undefined;
      const listeners = [
        calls.unlisten,
        listen(queuedOn, ["close"], failEarly),
        listen(stream, ["error"], (error) => (hasErredOrClosed = true, fail(error))),
        listen(stream, ["close"], () => {
          hasErredOrClosed = true;
          if (!isEnding || !(hasFinished || stream.writableFinished || isStdio)) failEarly();
          onClosed();
        }),
      ];
      if (stream.destroyed || queuedOn?.destroyed || calls.hasEnded) queueMicrotask(failEarly);
      return () => {
        for (const unlisten of listeners) unlisten();
        if (hasErredOrClosed) return;
        if (hasFailed && !stream.destroyed) ignoreErrors(stream);
        else ignorePendingError(stream);
      };
    },
  };
}

/**
 * A Node `Writable`. A write's callback says that the stream has handed the chunk on. An error
 * comes both to that callback and as an event, and a peer that goes away shows only as an early
 * "close".
 */
export const nodeStreamSink: SinkAdapter<NodeWritable> = {
  matches: isNodeWritable,
  open: nodeSink,
};
