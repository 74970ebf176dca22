import { listen } from "../node_errors.ts";
import { hasMethods } from "../shape.ts";
import type { SinkAdapter } from "./adapter.ts";
import type { NodeWritable } from "./node_calls.ts";
import { isNodeWritable, nodeSink } from "./node_stream.ts";

interface Http2Writable extends NodeWritable {
  readonly aborted?: boolean;
  /** On a response, the HTTP/2 stream under it. */
  readonly stream?: Http2Writable;
}

/**
 * A stream or response of `node:http2`. This sink also listens for "aborted". If the peer resets
 * the stream with no error code while a write waits for flow control, "aborted" is the only sign:
 * the write never calls back, and "close" is never emitted.
 */
export const http2StreamSink: SinkAdapter<Http2Writable> = {
  matches: (value) =>
    isNodeWritable(value) && hasMethods((value as Http2Writable).stream ?? value, "sendTrailers"),
  open(writable) {
    const plain = nodeSink(writable);
    const stream = writable.stream ?? writable;
    return {
      ...plain,
      watch(fail) {
        const unwatch = plain.watch!(fail);
        const onAborted = (): void => {
          fail(undefined);
          stream.destroy();
        };
        const unlisten = listen(stream, ["aborted"], onAborted);
        if (stream.aborted) queueMicrotask(onAborted);
        return () => (unlisten(), unwatch());
      },
    };
  },
};
