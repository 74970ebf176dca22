import { describe, isBytes } from "../../bytes/arguments.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { TextWriter } from "../../pipe/text_writer.ts";
import type { TokenWindow } from "../token_window.ts";
import type { RawSupply } from "./intake.ts";
import { JsonToken } from "./json_token.ts";
import { type ReadOptions, windowOptions } from "./options.ts";
import { TokenCell } from "./token_cell.ts";

/** What has been pushed and is not yet in the window. */
class Inbox implements RawSupply {
  isDone = false;
  isText = false;
  #queue = new ByteQueue();
  #text: TextWriter | undefined;

  push(chunk: Uint8Array | string): void {
    const queue = this.#queue;
    if (chunk.length === 0) return;
    if (typeof chunk !== "string") {
      this.#text?.end();
      return queue.push(chunk);
    }
    this.isText = true;
    this.#text ??= new TextWriter({
      getBuffer: (size) => (queue.reserve(size!), queue.bytes.subarray(queue.end)),
      advance: (count) => queue.end += count,
    });
    this.#text.write(chunk);
  }

  end(): void {
    this.#text?.end();
    this.isDone = true;
  }

  take(): Uint8Array | undefined {
    const queue = this.#queue;
    if (queue.length === 0) return undefined;
    return queue.bytes.subarray(queue.start, queue.start += Math.min(queue.length, PIECE_SIZE));
  }
}

/**
 * A synchronous tokenizer that takes its input in pieces, split anywhere.
 *
 * @example
 * ```ts
 * import { JsonTokenizer } from "@sluice/sluice";
 *
 * const tokenizer = new JsonTokenizer();
 * for (const chunk of ['{"a":[1', "2]}"]) {
 *   tokenizer.push(chunk);
 *   for (let token; (token = tokenizer.next());) console.log(token.type, token.pointer);
 * }
 * tokenizer.end();
 * while (tokenizer.next()); // the rest, or an error if the input was cut short
 * ```
 */
export class JsonTokenizer {
  #inbox: Inbox = new Inbox();
  #window: TokenWindow;
  #cell: TokenCell;
  #token: JsonToken;
  #signal: AbortSignal | null | undefined;

  /** Makes a tokenizer. It builds no values, so `numbers` and `converters` have no effect. */
  constructor(options: ReadOptions = {}) {
    this.#window = windowOptions(options)(this.#inbox);
    this.#cell = new TokenCell(this.#window);
    this.#token = new JsonToken(this.#cell as never);
    this.#signal = options.signal;
  }

  /** Whether `next` has reached the end of a valid input. */
  get done(): boolean {
    return this.#window.isFinished;
  }

  /** The offset just past the last token, or the input's length once `done`. */
  get bytesConsumed(): number {
    const window = this.#window;
    return window.isFinished ? window.base + window.scan.stop : window.consumed;
  }

  /** Adds input. It is copied, so `chunk` may be reused at once. */
  push(chunk: Uint8Array | string): void {
    if (this.#inbox.isDone) throw new TypeError("Cannot push after end()");
    if (typeof chunk !== "string" && !isBytes(chunk)) {
      throw new TypeError(`A chunk must be a string or a Uint8Array, got ${describe(chunk)}`);
    }
    this.#inbox.push(chunk);
  }

  /** Says that there is no more input. Call `next` until it returns `undefined` after this. */
  end(): void {
    this.#inbox.end();
  }

  /** The next token, or `undefined` if more input is needed or there are no more. */
  next(): JsonToken | undefined {
    this.#signal?.throwIfAborted();
    while (!this.#cell.load()) {
      if (!this.#window.step()) return undefined;
    }
    return this.#token;
  }
}
