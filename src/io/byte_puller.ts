import { NO_BYTES } from "../bytes/byte_queue.ts";
import { PIECE_SIZE } from "../bytes/piece_size.ts";
import type { Cursor, Step } from "./cursor.ts";
import { toChunk } from "./sources/memory.ts";
import { isThenable } from "../bytes/settle.ts";
import { encoder, endsInHighSurrogate, pieceEnd } from "../bytes/utf8.ts";

const SHORT_TEXT = 32;

/** Turns a source's chunks, of any size and either type, into bounded pieces of bytes. */
export class BytePuller {
  /** Whether the source has ended or been stopped. A failure is no end: `pull` reports it. */
  isDone = false;
  /** Whether the source has given a string. */
  isText = false;
  #cursor: Cursor;
  #hasFailed = false;
  #preventCancel: boolean;
  #chunk: string | Uint8Array = NO_BYTES;
  #taken = 0;
  #surrogate = "";
  #encoded: Uint8Array = NO_BYTES;
  /** A buffer for each length of short text. */
  #short: Uint8Array[] | undefined;

  constructor(cursor: Cursor, preventCancel: boolean | undefined) {
    this.#cursor = cursor;
    this.#preventCancel = preventCancel ?? false;
  }

  /** Up to `PIECE_SIZE` more bytes, *borrowed* until the next call, or `undefined` until a `pull`. */
  take(): Uint8Array | undefined {
    const chunk = this.#chunk;
    const start = this.#taken;
    if (start === chunk.length) return undefined;
    if (typeof chunk !== "string") {
      this.#taken = Math.min(start + PIECE_SIZE, chunk.length);
      return chunk.length <= PIECE_SIZE ? chunk : chunk.subarray(start, this.#taken);
    }
    const short = start === 0 && chunk.length <= SHORT_TEXT && this.#encodeAscii(chunk);
    if (short) {
      this.#taken = chunk.length;
      return short;
    }
    const text = chunk.slice(start, pieceEnd(chunk, start, PIECE_SIZE));
    const room = Math.min(text.length * 3, PIECE_SIZE);
    if (this.#encoded.length < room) this.#encoded = new Uint8Array(Math.min(room * 2, PIECE_SIZE));
    const { read, written } = encoder.encodeInto(text, this.#encoded);
    this.#taken += read;
    return this.#encoded.subarray(0, written);
  }

  /** Asks the source for one chunk. Returns a promise only if the source makes it wait. */
  pull(): Promise<void> | undefined {
    let step: Step | PromiseLike<Step>;
    this.#chunk = NO_BYTES;
    this.#taken = 0;
    try {
      step = this.#cursor.next();
    } catch (error) {
      return this.#fail(error);
    }
    if (isThenable(step)) return Promise.resolve(step).then(this.#accept, this.#fail);
    this.#accept(step);
  }

  /** Stops the source, or with `preventCancel` lets go of it and gives back `unread`. */
  cancel(reason: unknown, unread: Uint8Array = NO_BYTES): void {
    const wasDone = this.isDone || this.#hasFailed;
    const isLastUnused = this.#taken === 0;
    this.#chunk = NO_BYTES;
    this.#taken = 0;
    this.isDone = true;
    if (this.#preventCancel) this.#cursor.release(unread, isLastUnused);
    else if (!wasDone) this.#cursor.cancel(reason);
  }

  // A model's answer comes a few characters at a time, and `encodeInto` costs more than those do.
  #encodeAscii(text: string): Uint8Array | undefined {
    const bytes = (this.#short ??= [])[text.length] ??= new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) {
      if ((bytes[i] = text.charCodeAt(i)) > 127) return undefined;
    }
    return bytes;
  }

  #accept = (step: Step): void => {
    if (this.isDone) return;
    let chunk = step.done ? NO_BYTES : toChunk(step.value);
    if (typeof chunk === "string") {
      this.isText ||= chunk !== "";
      chunk = this.#surrogate + chunk;
      const isCut = endsInHighSurrogate(chunk);
      this.#surrogate = isCut ? chunk.slice(-1) : "";
      if (isCut) chunk = chunk.slice(0, -1);
    } else if (this.#surrogate !== "" && (step.done || chunk.length > 0)) {
      const joined = new Uint8Array(3 + chunk.length);
      encoder.encodeInto(this.#surrogate, joined);
      joined.set(chunk, 3);
      chunk = joined;
      this.#surrogate = "";
    }
    this.#chunk = chunk;
    if (!step.done) return this.#preventCancel ? undefined : this.#cursor.readAhead?.();
    this.isDone = true;
    this.#cursor.release();
  };

  #fail = (error: unknown): never => {
    this.#hasFailed = true;
    if (!this.isDone) this.#cursor.release();
    throw error;
  };
}
