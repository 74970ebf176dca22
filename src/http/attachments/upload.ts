/** A request body whose sources are closed however the call ends. */
import { type ByteStreamOutlet, createByteStream } from "../../bytes/byte_stream.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { abortError, onAbort } from "../../bytes/settle.ts";
import { forbidToString } from "../fetch_traits.ts";

/** A body as a stream. */
export type Body = ReadableStream<Uint8Array<ArrayBuffer>>;

/** Reads the bytes of a body. */
export interface BodyReader {
  /** The next chunk, which is the caller's to keep and not empty, or `undefined` at the end. */
  next(): Promise<Uint8Array<ArrayBuffer> | undefined>;
  cancel(reason: unknown): void;
}

/** What an {@link Upload} reports to. */
export interface UploadOptions {
  signal: AbortSignal | null | undefined;
  /** Called with the number of bytes so far. */
  onBytes(bytes: number): void;
  /** Called once, when `isOver` becomes true. */
  onEnd(): void;
  /** Gives the same bytes from the start, for a `fetch` that reads the body twice. */
  reopen?(): BodyReader;
}

/** One attempt to send a body. */
export class Upload {
  /** Whether the body has been read to its end, or the upload has stopped. */
  isOver = false;
  /** A failure of the body itself, as opposed to one of the connection. */
  readonly failure: FailureLatch = new FailureLatch();
  #options: UploadOptions;
  #first: BodyReader | undefined;
  #open = new Set<BodyReader>();
  #outlets: ByteStreamOutlet[] = [];
  #stopped = new FailureLatch();
  #unlisten: () => void;

  constructor(chunks: BodyReader, options: UploadOptions) {
    this.#options = options;
    this.#open.add(this.#first = chunks);
    this.#unlisten = onAbort(options.signal, (reason) => this.stop(reason));
  }

  /** The body as a stream for `fetch`. */
  stream(): Body {
    const stream = this.#newStream();
    // Unless redirects are errors, Node's fetch tees a body and never reads one branch, which ends up
    // holding the whole upload. These branches each read the sources anew, so an unread one is free.
    const tee = (): Body[] => [this.stream(), this.stream()];
    if (this.#options.reopen) Object.defineProperty(stream, "tee", { value: tee });
    return forbidToString(stream);
  }

  /** Closes the sources, and fails the body if it is unfinished. */
  stop(reason: unknown): void {
    if (!this.#stopped.fail(reason)) return;
    for (const chunks of this.#open) chunks.cancel(reason);
    this.#open.clear();
    for (const outlet of this.#outlets) outlet.error(reason);
    this.#end();
  }

  /** Stops, for a `reason` that is the body's own and not the connection's. */
  fail(reason: unknown): void {
    if (!this.#stopped.hasFailed) this.failure.fail(reason);
    this.stop(reason);
  }

  #end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#unlisten();
    this.#options.onEnd();
  }

  #openReader(): BodyReader {
    this.#stopped.throwIfFailed();
    const chunks = this.#first ?? this.#options.reopen!();
    this.#first = undefined;
    this.#open.add(chunks);
    return chunks;
  }

  #newStream(): Body {
    let chunks: BodyReader | undefined;
    let bytes = 0;
    return createByteStream({
      start: (outlet) => void this.#outlets.push(outlet),
      pull: async (outlet) => {
        try {
          const chunk = await (chunks ??= this.#openReader()).next();
          this.#stopped.throwIfFailed();
          if (chunk) {
            this.#options.onBytes(bytes += chunk.length);
            return outlet.give(chunk);
          }
          this.#open.delete(chunks);
          outlet.close();
          if (this.#open.size === 0) this.#end();
        } catch (reason) {
          this.fail(reason);
        }
      },
      cancel: (reason) => {
        if (chunks) this.stop(reason ?? abortError("The upload was cancelled"));
      },
    });
  }
}
