/** Wraps a byte stream's controller, so that a source treats BYOB and default readers alike. */
export interface ByteStreamOutlet {
  /**
   * Sends a copy of as many bytes as the reader accepts, and returns that count. If `mayTransfer`
   * is set and the reader is not BYOB, this calls `give` instead of copying.
   */
  send(bytes: Uint8Array<ArrayBuffer>, mayTransfer?: boolean): number;
  /** Sends all of `bytes` with no copy. `bytes` must span its whole buffer, which is detached. */
  give(bytes: Uint8Array<ArrayBuffer>): void;
  close(): void;
  error(reason: unknown): void;
}

/** A lazy source of bytes. Each `pull` must send something, close, or fail. */
export interface ByteStreamSource {
  start?(outlet: ByteStreamOutlet): void;
  pull(outlet: ByteStreamOutlet): void | Promise<void>;
  cancel(reason: unknown): void;
}

const MAX_CHUNK_SIZE = 262144;

/** Makes a byte stream, or an ordinary stream of bytes in a browser that has no byte streams. */
export function createByteStream(
  source: ByteStreamSource,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  let controller: ReadableByteStreamController;
  let hasEnded = false;
  const outlet: ByteStreamOutlet = {
    send(bytes, mayTransfer) {
      const request = controller.byobRequest;
      const view = request?.view;
      const limit = view ? view.byteLength : mayTransfer ? Infinity : MAX_CHUNK_SIZE;
      const count = Math.min(bytes.length, limit);
      if (view) {
        new Uint8Array(view.buffer, view.byteOffset, count).set(bytes.subarray(0, count));
        request.respond(count);
      } else {
        outlet.give(mayTransfer ? bytes : bytes.slice(0, count));
      }
      return count;
    },
    give(bytes) {
      if (!hasEnded) controller.enqueue(bytes);
    },
    close() {
      if (hasEnded) return;
      hasEnded = true;
      controller.close();
      // A pending BYOB read would hang without this response.
      controller.byobRequest?.respond(0);
    },
    error(reason) {
      if (!hasEnded) controller.error(reason);
      hasEnded = true;
    },
  };
  const underlying = {
    start(given: unknown): void {
      controller = given as ReadableByteStreamController;
      source.start?.(outlet);
    },
    pull: (): void | Promise<void> => source.pull(outlet),
    cancel(reason: unknown): void {
      hasEnded = true;
      source.cancel(reason);
    },
  };
  const lazy = { highWaterMark: 0 };
  try {
    return new ReadableStream({ ...underlying, type: "bytes" }, lazy);
  } catch {
    return new ReadableStream(underlying, lazy);
  }
}
