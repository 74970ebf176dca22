import { ignore } from "../../bytes/settle.ts";
import type { NodeStream } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import { isNodeWritable, nodeSink, type NodeWritable } from "./node_stream.ts";

interface WrappedResponse extends NodeWritable {
  flush?(): void;
}

/**
 * A Node response whose `write` or `end` a middleware has replaced, as `compression()` does. Such a
 * one may drop a callback, or take it for data, so only results and events are trusted.
 */
export const wrappedResponseSink: SinkAdapter<WrappedResponse> = {
  matches: (value) =>
    isNodeWritable(value) && hasMethods(value, "setHeader") &&
    (Object.hasOwn(value, "write") || Object.hasOwn(value, "end")),
  open(response) {
    const plain = nodeSink(response);
    let unlisten = ignore;
    let isFinished = false;
    const event = (name: string): Promise<void> =>
      new Promise((resolve) => {
        const listener = (): void => {
          isFinished = name === "finish";
          unlisten();
          resolve();
        };
        // The middleware may put the listener on a stream of its own, which it then returns.
        const emitter = (response.on(name, listener) ?? response) as NodeStream;
        unlisten = () => emitter.off?.(name, listener);
      });
    return {
      write: (chunk) => response.write(chunk) === false ? event("drain") : undefined,
      flush: () => response.flush?.(),
      close() {
        const finished = event("finish");
        response.end();
        return finished;
      },
      abort: plain.abort,
      watch(fail) {
        const unwatch = plain.watch((reason) => isFinished || fail(reason));
        if (response.writableEnded) queueMicrotask(() => fail(undefined));
        return () => {
          unlisten();
          unwatch();
        };
      },
    };
  },
};
