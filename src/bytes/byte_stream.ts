/** What a byte stream's source may do to it. */
export interface ByteStreamOutlet {
  /** Hands over some of `bytes`, as a copy, and returns how many. */
  send(bytes: Uint8Array<ArrayBuffer>): number;
  /** Hands over all of `bytes`, which must own its whole buffer and is never touched again. */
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
  let isOver = false;
  const outlet: ByteStreamOutlet = {
    send(bytes) {
      const request = controller.byobRequest;
      const view = request?.view;
      const count = Math.min(bytes.length, view ? view.byteLength : MAX_CHUNK_SIZE);
      if (view) {
        new Uint8Array(view.buffer, view.byteOffset, count).set(bytes.subarray(0, count));
        request.respond(count);
      } else {
        outlet.give(bytes.slice(0, count));
      }
      return count;
    },
    give(bytes) {
      if (!isOver) controller.enqueue(bytes);
    },
    close() {
      if (isOver) return;
      isOver = true;
      controller.close();
      // A pending BYOB read hangs unless it is answered.
      controller.byobRequest?.respond(0);
    },
    error(reason) {
      if (!isOver) controller.error(reason);
      isOver = true;
    },
  };
  const underlying = {
    start(given: unknown): void {
      controller = given as ReadableByteStreamController;
      source.start?.(outlet);
    },
    pull: (): void | Promise<void> => source.pull(outlet),
    cancel(reason: unknown): void {
      isOver = true;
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
