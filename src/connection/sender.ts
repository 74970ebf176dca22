import { describe } from "../bytes/arguments.ts";
import { FailureLatch } from "../bytes/failure.ts";
import { ignore, onStreamAbort } from "../bytes/settle.ts";
import { bytesInMemory } from "../io/sources/memory.ts";
import { ABORT, DATA, END, MAX_DATA_SIZE, type Send, WINDOW_SIZE } from "./messages.ts";

/** The outgoing direction: sends no more than the other end has given credit for. */
export class Sender {
  readonly stream: WritableStream<Uint8Array>;
  /** Whether this direction will send no more messages. */
  isFinished = false;
  #send: Send;
  #controller!: WritableStreamDefaultController;
  /** How many more bytes may be sent. It is 0 until the handshake has finished. */
  #credit = 0;
  #failure = new FailureLatch();
  #wake: () => void = ignore;

  constructor(send: Send) {
    this.#send = send;
    this.stream = new WritableStream({
      start: (controller) => {
        this.#controller = controller;
        // Listen to the controller's abort signal, because the stream does not call the `abort`
        // callback below until a pending write has ended.
        onStreamAbort(controller, (reason) => this.#abort(reason));
      },
      write: (chunk) => this.#write(chunk),
      close: () => this.#finish(END),
      abort: (reason) => this.#abort(reason),
    });
  }

  /**
   * Allows `count` more bytes to be sent. Returns false if the total credit then exceeds
   * `WINDOW_SIZE`.
   */
  addCredit(count: number): boolean {
    this.#credit += count;
    this.#wake();
    return this.#credit <= WINDOW_SIZE;
  }

  /** Fails the stream. Called when the other end can no longer read. */
  fail(reason: Error): void {
    if (this.isFinished) return;
    this.isFinished = true;
    this.#failure.fail(reason);
    this.#controller.error(reason);
    this.#wake();
  }

  async #write(chunk: unknown): Promise<void> {
    const bytes = bytesInMemory(chunk);
    if (!bytes) {
      const error = new TypeError(`A connection takes only bytes, got ${describe(chunk)}`);
      this.#abort(error);
      throw error;
    }
    for (let at = 0; at < bytes.length;) {
      this.#failure.throwIfFailed();
      if (this.#credit > 0) {
        const count = Math.min(bytes.length - at, this.#credit, MAX_DATA_SIZE);
        this.#credit -= count;
        this.#send(DATA, bytes.subarray(at, at += count));
      } else {
        await new Promise<void>((resolve) => this.#wake = resolve);
      }
    }
    this.#failure.throwIfFailed();
  }

  /** Fails the stream and sends ABORT. `reason` is not sent, since it may hold private details. */
  #abort(reason: unknown): void {
    this.#failure.fail(reason);
    this.#wake();
    this.#finish(ABORT);
  }

  #finish(type: number): void {
    if (this.isFinished) return;
    this.isFinished = true;
    this.#send(type);
  }
}
