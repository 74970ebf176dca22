/** A request body whose sources are closed however the call ends. */
import { type ByteStreamOutlet, createByteStream } from "../../bytes/byte_stream.ts";
import { abortError, onAbort } from "../../bytes/settle.ts";
import { refusingText } from "../fetch_traits.ts";

/** A body as a stream. */
export type Body = ReadableStream<Uint8Array<ArrayBuffer>>;

/** The bytes of a body. */
export interface Chunks {
  /** The next chunk, which is the caller's to keep and not empty, or `undefined` at the end. */
  next(): Promise<Uint8Array<ArrayBuffer> | undefined>;
  cancel(reason: unknown): void;
}

/** What an {@link Upload} reports to. */
export interface UploadOptions {
  signal: AbortSignal | null | undefined;
  /** Told the number of bytes so far. */
  onBytes(bytes: number): void;
  /** Called once, when all is read or it has stopped. */
  onEnd(): void;
  /** Gives the same bytes afresh, for one who reads the body twice. */
  again?(): Chunks;
}

/** One sending of a body. */
export class Upload {
  /** Whether all is read, or it has stopped. */
  isOver = false;
  /** Why the body itself failed, if it did. */
  failure: { reason: unknown } | undefined;
  #options: UploadOptions;
  #first: Chunks | undefined;
  #open = new Set<Chunks>();
  #outlets: ByteStreamOutlet[] = [];
  #stopped: { reason: unknown } | undefined;
  #unlisten: () => void;

  constructor(chunks: Chunks, options: UploadOptions) {
    this.#options = options;
    this.#open.add(this.#first = chunks);
    this.#unlisten = onAbort(options.signal, (reason) => this.stop(reason));
  }

  /** The body as a stream for `fetch`. */
  stream(): Body {
    const stream = this.#branch();
    // Unless redirects are errors, Node's fetch tees a body and never reads one branch, which comes
    // to hold the whole upload. These branches share nothing, so one that is not read costs nothing.
    const tee = (): Body[] => [this.stream(), this.stream()];
    if (this.#options.again) Object.defineProperty(stream, "tee", { value: tee });
    return refusingText(stream);
  }

  /** Closes the sources, and fails the body if it is unfinished. */
  stop(reason: unknown): void {
    if (this.#stopped) return;
    this.#stopped = { reason };
    for (const chunks of this.#open) chunks.cancel(reason);
    this.#open.clear();
    for (const outlet of this.#outlets) outlet.error(reason);
    this.#end();
  }

  /** Stops, for a `reason` that is the body's own and not the connection's. */
  fail(reason: unknown): void {
    if (!this.#stopped) this.failure = { reason };
    this.stop(reason);
  }

  #end(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#unlisten();
    this.#options.onEnd();
  }

  #take(): Chunks {
    if (this.#stopped) throw this.#stopped.reason;
    const chunks = this.#first ?? this.#options.again!();
    this.#first = undefined;
    this.#open.add(chunks);
    return chunks;
  }

  #branch(): Body {
    let chunks: Chunks | undefined;
    let bytes = 0;
    return createByteStream({
      start: (outlet) => void this.#outlets.push(outlet),
      pull: async (outlet) => {
        try {
          const chunk = await (chunks ??= this.#take()).next();
          if (this.#stopped) throw this.#stopped.reason;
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
