import { ignore } from "../../bytes/settle.ts";
import { ignoreErrors, ignorePendingError, listen } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";
import { type Callback, callsFor, type NodeWritable } from "./node_calls.ts";

/** Whether `value` is a Node `Writable`, or an HTTP message with the same methods. */
export function isNodeWritable(value: object): value is NodeWritable {
  return hasMethods(value, "write", "end", "destroy", "on");
}

/** Whether `stream` is a file stream that will close its file and emit "close" after "finish". */
function closesFile(stream: NodeWritable): boolean {
  const { autoDestroy, emitClose } = stream._writableState ?? {};
  return autoDestroy === true && emitClose === true && "fd" in stream && "path" in stream;
}

/** Opens a Node `Writable`. See {@link nodeStreamSink}. */
export function nodeSink(stream: NodeWritable): Sink {
  const calls = callsFor(stream);
  // Standard output is shared by the whole program, so `abort` must not destroy it. Node also
  // resets its state after an error or an end, so `writableFinished` can't be trusted.
  const isStdio = stream._isStdio === true;
  let isEnding = false;
  let hasFinished = false;
  let hasFailed = false;
  /** After "error" or "close", the stream emits no more errors. */
  let hasErredOrClosed = false;
  let onClosed = ignore;
  /** Turns a call that takes a callback into a promise. */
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
      // Also wait for the file to close: a network drive reports a full disk only at that point.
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
      // A pipelined HTTP response has no socket until the previous response ends, and gets no event
      // if the client disconnects. So watch the request's socket.
      const requestSocket = stream.socket === null ? stream.req?.socket : undefined;
      const listeners = [
        calls.unlisten,
        listen(requestSocket, ["close"], failEarly),
        listen(stream, ["error"], (error) => (hasErredOrClosed = true, fail(error))),
        listen(stream, ["close"], () => {
          hasErredOrClosed = true;
          if (!isEnding || !(hasFinished || stream.writableFinished || isStdio)) failEarly();
          onClosed();
        }),
      ];
      if (stream.destroyed || requestSocket?.destroyed || calls.hasEnded) queueMicrotask(failEarly);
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
 * A Node `Writable`. A write settles when its callback is called. Node reports an error both to
 * that callback and as an event, but reports a disconnected peer only as an early "close".
 */
export const nodeStreamSink: SinkAdapter<NodeWritable> = {
  matches: isNodeWritable,
  open: nodeSink,
};
