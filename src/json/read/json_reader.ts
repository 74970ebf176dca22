import { choiceOption } from "../../bytes/arguments.ts";
import { abortError } from "../../bytes/settle.ts";
import * as $ from "../../kernels/codes.ts";
import type { ByteSource } from "../../io/types.ts";
import { READ_ENCODINGS } from "./byte_decoder.ts";
import { JsonToken, TOKEN_TYPES, type TokenType } from "./json_token.ts";
import type { ReadOptions } from "./options.ts";
import { NO_TOKEN, ReaderCore, type Scope } from "./reader_core.ts";
import type { TokenCell } from "./token_cell.ts";
import { bytesStream, rawStream, textStream } from "./stream_forms.ts";
import { Walker } from "./walker.ts";

/**
 * Reads JSON from a source by tokens, by whole values, and by streams for values of any size.
 *
 * A call that is refused changes nothing. Bad input, a limit or a failing source ends the reader
 * and cancels the source. Moving on from a stream that is not read to its end skips the rest of its
 * value, and fails that stream.
 *
 * @example
 * ```ts
 * import { JsonReader } from "@sluice/sluice";
 *
 * await using reader = new JsonReader('{"name":"a.txt","data":"aGk="}');
 * await reader.next(); // beginObject
 * for (let key; (key = await reader.next()) && key.type === "key";) {
 *   if (key.equals("data")) console.log(await new Response(reader.readBytes()).text()); // hi
 *   else await reader.skip();
 * }
 * ```
 */
export class JsonReader {
  #core: ReaderCore;
  #scope: Scope | undefined;
  #cell: TokenCell;
  #token: JsonToken;

  /** Makes a reader, which pulls from `source` only as its calls need. */
  constructor(source: ByteSource, options: ReadOptions = {}) {
    const core = source as unknown;
    this.#core = core instanceof ReaderCore ? core : new ReaderCore(source, options, []);
    this.#scope = this.#core.scope;
    this.#cell = this.#core.cell;
    this.#token = new JsonToken(this.#cell as never);
  }

  /** Whether the end of a valid input has been reached, or inside a converter, of its value. */
  get done(): boolean {
    return this.#scope === this.#core.scope && this.#core.isAtEnd;
  }

  /** The next token, which is *borrowed*, or `undefined` at the end. */
  async next(): Promise<JsonToken | undefined> {
    for (;;) {
      const token = this.tryNext();
      if (token || this.done) return token;
      await this.#core.wait();
    }
  }

  /** The next token if it has arrived, and otherwise `undefined`: then `await next()`. */
  tryNext(): JsonToken | undefined {
    const core = this.#core;
    core.enter(this.#scope);
    if (!core.settle() || (core.scope && core.isAtEnd)) return undefined;
    try {
      while (!this.#cell.load()) {
        if (!core.input.advance()) return undefined;
      }
      return this.#token;
    } catch (error) {
      core.input.fail(error);
      throw error;
    }
  }

  /** The type of the next token, or `undefined` at the end. It needs only the token's first byte. */
  async peek(): Promise<TokenType | undefined> {
    const core = this.#core;
    core.enter(this.#scope);
    for (;;) {
      const kind = core.settle() ? core.peek() : undefined;
      if (kind !== undefined) return kind === NO_TOKEN ? undefined : TOKEN_TYPES[kind];
      await core.wait();
    }
  }

  /** Builds the next value, with the converters that apply inside it. */
  async readValue(): Promise<unknown> {
    const core = this.#core;
    const { window, input } = core;
    core.enter(this.#scope);
    while (!this.#reachValue("readValue")) await core.wait();
    const state = core.root.isLive
      ? window.pathOfNext().reduce((state, step) => state.child(step), core.root)
      : core.root;
    // A converter that reads its own value must not be called for it again.
    const convertsRoot = window.depth !== core.scope?.depth &&
      (core.root.isLive || window.depth === 0);
    const walker = new Walker(window, state, core.numbers, { convertsRoot });
    try {
      for (walker.run(); !walker.isDone; walker.run()) {
        if (walker.converter) await core.convert(walker, JsonReader);
        else if (!input.advance()) await core.wait();
      }
      return walker.results.take();
    } catch (error) {
      input.fail(error);
      throw error;
    } finally {
      core.isBusy = false;
    }
  }

  /** Checks the next value and passes over it, holding none of it. */
  async skip(): Promise<void> {
    const core = this.#core;
    core.enter(this.#scope);
    while (!this.#reachValue("skip")) await core.wait();
    for (const { depth } = core.window; !core.skipTo(depth);) await core.wait();
  }

  /** Skips the next value if all of it is at hand. Otherwise returns false: then `await skip()`. */
  trySkip(): boolean {
    const core = this.#core;
    const { window } = core;
    core.enter(this.#scope);
    if (!this.#reachValue("trySkip")) return false;
    const { index, scan: { tape, tapeLength } } = window;
    const isWhole = index < tapeLength && (tape[index]! > $.BEGIN_ARRAY || tape[index + 2] !== 0);
    return isWhole && window.passValue(window.depth);
  }

  /** The next value, which must be a string, as a stream of text that cuts no surrogate pair. */
  readText(): ReadableStream<string> {
    this.#core.enter(this.#scope);
    return textStream(this.#core);
  }

  /**
   * The next value, which must be a string, as a stream of the bytes that it spells. With no
   * `encoding` it is base64 in either alphabet. Padding is optional, and line breaks are allowed.
   */
  readBytes(
    options?: { encoding?: "base64" | "base64url" | "hex" | "dataUrl" },
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    const encoding = choiceOption("encoding", options?.encoding, READ_ENCODINGS);
    this.#core.enter(this.#scope);
    return bytesStream(this.#core, encoding);
  }

  /** The next value, of any kind, as a stream of its JSON: checked, and exactly as written. */
  readRaw(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#core.enter(this.#scope);
    return rawStream(this.#core);
  }

  /** Stops reading, rejects what is pending, and cancels the source without waiting for it. */
  cancel(reason: unknown = abortError("The JSON reader was cancelled")): Promise<void> {
    this.#core.input.fail(reason);
    return Promise.resolve();
  }

  /** Cancels the reader. */
  [Symbol.dispose](): void {
    this.cancel();
  }

  /** Cancels the reader. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.cancel();
  }

  /** Stands before the next value, or refuses. False if that must wait for input. */
  #reachValue(method: string): boolean {
    const core = this.#core;
    const kind = core.settle() ? core.peekValue() : undefined;
    const objection = kind === undefined ? undefined : core.objection(method, kind);
    if (objection) throw objection;
    return kind !== undefined;
  }
}
