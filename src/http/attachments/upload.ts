/** Streaming a request body to `fetch`, and closing the body's sources however the call ends. */
import { type ByteStreamOutlet, createByteStream } from "../../bytes/byte_stream.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { abortError, onAbort } from "../../bytes/settle.ts";
import { forbidToString } from "../fetch_traits.ts";

export type BodyStream = ReadableStream<Uint8Array<ArrayBuffer>>;

/** The bytes of a request's body, to be read once. */
export interface UploadBody {
  /** Returns the next chunk, or `undefined` at the end. A chunk is never empty, and may be kept. */
  next(): Promise<Uint8Array<ArrayBuffer> | undefined>;
  cancel(reason: unknown): void;
  /** Opens the body again from its start, for a `fetch` that reads it twice. */
  reopen?(): UploadBody;
}

export interface UploadOptions {
  signal: AbortSignal | null | undefined;
  /** Called with the number of bytes so far. */
  onBytes(bytes: number): void;
  /** Called once, when `isOver` becomes true. */
  onEnd(): void;
}

/** One attempt to send a body. */
export class Upload {
  /** Whether the body has been read to its end, or the upload has stopped. */
  isOver = false;
  /**
   * Records a failure of the body itself, or a call of `fail`. It does not record a failure of the
   * connection.
   */
  readonly failure: FailureLatch = new FailureLatch();
  #options: UploadOptions;
  #body: UploadBody;
  /** Whether a stream has started to read `#body`. Any later stream must reopen it. */
  #isBodyTaken = false;
  #openBodies = new Set<UploadBody>();
  #outlets: ByteStreamOutlet[] = [];
  #stopped = new FailureLatch();
  #unlisten: () => void;

  constructor(body: UploadBody, options: UploadOptions) {
    this.#options = options;
    this.#body = body;
    this.#openBodies.add(body);
    this.#unlisten = onAbort(options.signal, (reason) => this.stop(reason));
  }

  /** The body as a stream for `fetch`. */
  stream(): BodyStream {
    const stream = this.#newStream();
    // Override `tee`. Unless `redirect` is "error", Node's `fetch` tees the body and leaves one
    // branch unread. With the built-in `tee`, that branch would buffer the whole upload. Here each
    // branch opens the sources when it is first read, so an unread branch costs nothing.
    const tee = (): BodyStream[] => [this.stream(), this.stream()];
    if (this.#body.reopen) Object.defineProperty(stream, "tee", { value: tee });
    return forbidToString(stream);
  }

  /** Closes the sources, and fails the body if it is unfinished. */
  stop(reason: unknown): void {
    if (!this.#stopped.fail(reason)) return;
    for (const body of this.#openBodies) body.cancel(reason);
    this.#openBodies.clear();
    for (const outlet of this.#outlets) outlet.error(reason);
    this.#end();
  }

  /** Like `stop`, but also records `reason` in `failure`, so that the call rejects with it. */
  fail(reason: unknown): void {
    if (!this.#stopped.hasFailed) this.failure.fail(reason);
    this.stop(reason);
  }

  /** Marks the upload as over, without failing it. */
  #end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#unlisten();
    this.#options.onEnd();
  }

  #takeBody(): UploadBody {
    this.#stopped.throwIfFailed();
    const body = this.#isBodyTaken ? this.#body.reopen!() : this.#body;
    this.#isBodyTaken = true;
    this.#openBodies.add(body);
    return body;
  }

  #newStream(): BodyStream {
    let body: UploadBody | undefined;
    let bytes = 0;
    return createByteStream({
      start: (outlet) => void this.#outlets.push(outlet),
      pull: async (outlet) => {
        try {
          const chunk = await (body ??= this.#takeBody()).next();
          this.#stopped.throwIfFailed();
          if (chunk) {
            this.#options.onBytes(bytes += chunk.length);
            return outlet.give(chunk);
          }
          this.#openBodies.delete(body);
          outlet.close();
          if (this.#openBodies.size === 0) this.#end();
        } catch (reason) {
          this.fail(reason);
        }
      },
      cancel: (reason) => {
        // Do nothing if this stream was never read, like the spare branch of `tee`.
        if (body) this.stop(reason ?? abortError("The upload was cancelled"));
      },
    });
  }
}
