import { ignore } from "../../bytes/settle.ts";
import { hearLastError, hearUntilClosed, type NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";

type Callback = (error?: unknown) => void;

/** The part of a Node `Writable` that Sluice uses. */
export interface NodeWritable extends NodeStream {
  write(chunk: Uint8Array, callback?: Callback): unknown;
  end(callback?: Callback): unknown;
  destroy(error?: unknown): unknown;
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly _isStdio?: boolean;
  readonly socket?: unknown;
  readonly req?: { socket?: NodeStream | null };
  readonly _writableState?: { autoDestroy?: boolean; emitClose?: boolean };
}

/** Whether `value` is a Node `Writable`, or a message that acts as one. */
export function isNodeWritable(value: object): value is NodeWritable {
  return hasMethods(value, "write", "end", "destroy", "on");
}

/** Whether it is a file's stream, whose "close" follows its "finish" by itself. */
function closesFile(stream: NodeWritable): boolean {
  const { autoDestroy, emitClose } = stream._writableState ?? {};
  return autoDestroy === true && emitClose === true && "fd" in stream && "path" in stream;
}

/** Opens a Node `Writable`. */
export function nodeSink(stream: NodeWritable): Sink {
  // The program's own output belongs to all of it, and comes back to life after an error.
  const isStdio = stream._isStdio === true;
  let isEnding = false;
  let hasFailed = false;
  /** It has emitted its error or closed, so no error is still to come. */
  let isQuiet = false;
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
    write: (chunk) => call((done) => stream.write(chunk, done)),
    async close() {
      isEnding = true;
      await call((done) => stream.end(done));
      // A file is closed only now, and over a network that is when a full disk shows.
      if (!isQuiet && !isStdio && closesFile(stream)) await call((done) => onClosed = done);
    },
    abort(reason) {
      if (isStdio || stream.destroyed) return;
      hearUntilClosed(stream);
      stream.destroy(reason);
    },
    watch(fail) {
      const onError = (error: unknown): void => {
        isQuiet = true;
        fail(error);
      };
      const onClose = (): void => {
        isQuiet = true;
        // Coming back to life, the program's output forgets that it has finished.
        if (!isEnding || !(stream.writableFinished || isStdio)) fail(stream.errored ?? undefined);
        onClosed();
      };
      // A response that is queued behind another has no socket yet, and hears nothing of its loss.
      const awaited = stream.socket === null ? stream.req?.socket : undefined;
      const onLost = (): void => fail(undefined);
      awaited?.on("close", onLost);
      if (awaited?.destroyed) queueMicrotask(onLost);
      stream.on("error", onError);
      stream.on("close", onClose);
      if (stream.destroyed) queueMicrotask(() => fail(stream.errored ?? undefined));
      return () => {
        awaited?.off?.("close", onLost);
        stream.off?.("close", onClose);
        stream.off?.("error", onError);
        if (isQuiet) return;
        if (hasFailed && !stream.destroyed) hearUntilClosed(stream);
        else hearLastError(stream);
      };
    },
  };
}

/**
 * A Node `Writable`. A write's callback says that the stream has handed the chunk on. A failure
 * comes there and again as an event, and a peer that goes away shows only as an early "close".
 */
export const nodeStreamSink: SinkAdapter<NodeWritable> = {
  matches: isNodeWritable,
  open: nodeSink,
};
