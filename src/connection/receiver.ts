import { ByteQueue } from "../bytes/byte_queue.ts";
import { type ByteStreamOutlet, createByteStream } from "../bytes/byte_stream.ts";
import { ignore } from "../bytes/settle.ts";
import { CREDIT, type Send, STOP, WINDOW_SIZE } from "./messages.ts";

/**
 * Credit is sent only once this many bytes have been read, so that small reads do not each cost a
 * message.
 */
const CREDIT_STEP = WINDOW_SIZE / 4;

/** The incoming direction: buffers what has arrived, and sends credit as the bytes are read. */
export class Receiver {
  readonly stream: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Whether this direction needs no more messages. Bytes may still be waiting to be read. */
  isFinished = false;
  #send: Send;
  #unread = new ByteQueue();
  /** The number of bytes read since the last credit message. */
  #pendingCredit = 0;
  #failure: Error | undefined;
  #isCanceled = false;
  #wake: () => void = ignore;

  constructor(send: Send) {
    this.#send = send;
    this.stream = createByteStream({
      pull: (outlet) => this.#pull(outlet),
      cancel: () => {
        this.#isCanceled = true;
        this.#unread.clear();
        this.#wake();
        if (this.isFinished) return;
        this.isFinished = true;
        send(STOP);
      },
    });
  }

  /**
   * Buffers a data message's bytes. Returns false if the other end has sent more bytes than it had
   * credit for.
   */
  push(bytes: Uint8Array): boolean {
    if (this.isFinished) return true;
    if (this.#pendingCredit + this.#unread.length + bytes.length > WINDOW_SIZE) return false;
    this.#unread.push(bytes);
    this.#wake();
    return true;
  }

  /** Ends the stream once the buffered bytes are read. With `failure`, it ends in that error. */
  finish(failure?: Error): void {
    if (this.isFinished) return;
    this.isFinished = true;
    this.#failure = failure;
    this.#wake();
  }

  async #pull(outlet: ByteStreamOutlet): Promise<void> {
    const unread = this.#unread;
    while (unread.length === 0 && !this.isFinished) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    if (this.#isCanceled) return;
    if (unread.length === 0) {
      unread.clear();
      return this.#failure ? outlet.error(this.#failure) : outlet.close();
    }
    const count = outlet.send(unread.bytes.subarray(unread.start, unread.end));
    unread.start += count;
    this.#pendingCredit += count;
    if (this.#pendingCredit < CREDIT_STEP || this.isFinished) return;
    const credit = this.#pendingCredit;
    this.#pendingCredit = 0;
    this.#send(CREDIT, [credit, credit >>> 8, credit >>> 16, credit >>> 24]);
  }
}
