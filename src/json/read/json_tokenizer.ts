import { fastestScan, isSurelyUtf8 } from "../scan/fastest_scan.ts";
import { TokenCursor } from "../scan/token_cursor.ts";
import { PushedInput } from "./input/pushed_input.ts";
import { LineExtraction } from "./input/line_extraction.ts";
import { openWindow } from "./input/open_window.ts";
import { optionChecker, toInputSettings } from "./input/options.ts";
import type { ReadOptions } from "./json_reader.ts";
import { CurrentToken } from "./tokens/current_token.ts";
import { type JsonToken, toJsonToken } from "./tokens/json_token.ts";

const checkOwnOptions = /* @__PURE__ */ optionChecker();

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
  #input: PushedInput = new PushedInput();
  #cursor: TokenCursor;
  #current: CurrentToken;
  #token: JsonToken;
  #signal: AbortSignal | null | undefined;
  #isAdvancing = false;

  /** Makes a tokenizer. It builds no values, so `numbers` and `converters` have no effect. */
  constructor(options: ReadOptions = {}) {
    checkOwnOptions("JsonTokenizer", options);
    const settings = toInputSettings(options);
    const parts = { scanner: fastestScan, lineExtraction: LineExtraction, isClean: isSurelyUtf8 };
    this.#cursor = new TokenCursor(openWindow(this.#input, settings, parts), settings.maxValueSize);
    this.#current = new CurrentToken(this.#cursor);
    this.#token = toJsonToken(this.#current);
    this.#signal = options.signal;
  }

  /** Whether `next` has reached the end of a valid input. */
  get done(): boolean {
    return this.#cursor.isFinished;
  }

  /** The offset just past the last token, or the input's length once `done`. */
  get bytesConsumed(): number {
    const cursor = this.#cursor;
    return cursor.inputOffset(cursor.isFinished ? cursor.scanned : cursor.consumed);
  }

  /** Adds input. It is copied, so `chunk` may be reused at once. */
  push(chunk: Uint8Array | string): void {
    if (this.#isAdvancing) throw new TypeError("Cannot push from inside onProgress");
    this.#input.push(chunk);
  }

  /** Ends the input. Afterwards, call `next` until it returns `undefined`. */
  end(): void {
    if (this.#isAdvancing) throw new TypeError("Cannot end from inside onProgress");
    this.#input.end();
  }

  /** The next token, or `undefined` if more input is needed or there are no more. */
  next(): JsonToken | undefined {
    this.#signal?.throwIfAborted();
    while (!this.#current.load()) {
      if (!this.#advance()) return undefined;
    }
    return this.#token;
  }

  #advance(): boolean {
    this.#isAdvancing = true;
    try {
      return this.#cursor.advance();
    } finally {
      this.#isAdvancing = false;
    }
  }
}
