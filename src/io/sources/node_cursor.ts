import type { Cursor, Step } from "./cursor.ts";
import { detach, ignore } from "../../bytes/settle.ts";

interface NodeReadable {
  on(event: string, listener: (error: unknown) => void): unknown;
  off(event: string, listener: () => void): unknown;
  read(): unknown;
  destroy(): unknown;
  iterator?: unknown;
  readonly readableEnded: boolean;
  readonly destroyed: boolean;
  readonly errored?: unknown;
  socket?: unknown;
  method?: unknown;
}

const CHANGES = ["readable", "end", "close"];

/** Whether `value` is a Node `Readable`. */
export function isNodeReadable(value: object): value is NodeReadable {
  const stream = value as NodeReadable;
  return typeof stream.iterator === "function" && typeof stream.destroy === "function" &&
    typeof stream.on === "function";
}

/**
 * Opens a Node `Readable`. Its own iterator would destroy a socket whose other half is still being
 * written, and can't stop a read that waits, which would then take a chunk from the next user.
 */
export function nodeCursor(stream: NodeReadable): Cursor {
  let failure: unknown;
  let isReleased = false;
  let wake: () => void = ignore;
  const onChange = (): void => wake();
  const poll = (): Step | undefined => {
    if (isReleased) return { done: true };
    const value = stream.destroyed ? null : stream.read();
    if (value !== null) return { value };
    if ((failure ??= stream.errored)) throw failure;
    if (stream.readableEnded) return { done: true };
    if (stream.destroyed) throw new Error("The stream was destroyed before its end");
  };
  const wait = async (): Promise<Step> => {
    for (;;) {
      await new Promise<void>((resolve) => wake = resolve);
      const step = poll();
      if (step) return step;
    }
  };
  const release = (): void => {
    isReleased = true;
    for (const event of CHANGES) stream.off(event, onChange);
    wake();
  };
  // This listener stays, so that a late error does not crash the process.
  stream.on("error", (error) => {
    failure ??= error;
    wake();
  });
  for (const event of CHANGES) stream.on(event, onChange);
  return {
    next: () => poll() ?? wait(),
    cancel() {
      release();
      detach(() => {
        // As in Node's iterator, a server's request gives up its socket, so it can be answered.
        if (typeof stream.method === "string" && "complete" in stream) stream.socket = null;
        stream.destroy();
      });
    },
    release,
  };
}
