import { choiceOption } from "../../bytes/arguments.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../../bytes/dispose.ts";
import { abortError } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import type { MatchState } from "../path/match_state.ts";
import { compilePlan, type Plan } from "../path/plan.ts";
import { InputDriver } from "./input/input_driver.ts";
import type { InputListeners } from "./input/open_cursor.ts";
import type { InputOptions } from "./input/options.ts";
import { READ_ENCODINGS } from "./tokens/byte_decoder.ts";
import type { CurrentToken } from "./tokens/current_token.ts";
import { faceOf, type JsonToken, TOKEN_TYPES, type TokenType } from "./tokens/json_token.ts";
import { type ConverterContext, NO_TOKEN, ReadContext, type Scope } from "./read_context.ts";
import { bytesStream, rawStream, textStream } from "./tokens/stream_forms.ts";
import { DROPPED } from "./values/results.ts";
import { Walker } from "./values/walker.ts";

/** Consumes exactly one value from `reader`. What it returns or resolves to stands in its place. */
export type Converter = (reader: JsonReader, at: ConverterContext) => unknown;

/** How JSON is read. By default it is strict RFC 8259, and values equal `JSON.parse`'s. */
export interface ReadOptions extends InputOptions {
  /** Converters by path. They apply at and inside the values that are being read. */
  converters?: Record<string, Converter>;
}

/** Opens `source` for a reading by `plan`, whose converters get a {@link JsonReader}. */
export function openReader(
  source: ByteSource,
  options: InputOptions,
  plan: Plan,
  listeners?: InputListeners,
): ReadContext {
  return new ReadContext(new InputDriver(source, options, listeners), plan, lentReader);
}

function lentReader(shared: ReadContext): JsonReader {
  return Reflect.construct(JsonReader, [shared]);
}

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
  #shared: ReadContext;
  #scope: Scope | undefined;
  #current: CurrentToken;
  #token: JsonToken;

  /** Makes a reader, which pulls from `source` only as its calls need. */
  constructor(source: ByteSource, options: ReadOptions = {}) {
    const lent = source as unknown;
    this.#shared = lent instanceof ReadContext
      ? lent
      : openReader(source, options, compilePlan([], { converters: options.converters }));
    this.#scope = this.#shared.scope;
    this.#current = this.#shared.current;
    this.#token = faceOf(this.#current);
  }

  /** Whether the end of a valid input has been reached, or inside a converter, of its value. */
  get done(): boolean {
    return this.#scope === this.#shared.scope && this.#shared.isAtEnd;
  }

  /** The next token, which is *borrowed*, or `undefined` at the end. */
  async next(): Promise<JsonToken | undefined> {
    for (;;) {
      const token = this.#nextToken(false);
      if (token || this.done) return token;
      await this.#shared.wait();
    }
  }

  /** The next token if it has arrived, and otherwise `undefined`: then `await next()`. */
  tryNext(): JsonToken | undefined {
    return this.#nextToken(true);
  }

  /** The type of the next token, or `undefined` at the end. It needs only the token's first byte. */
  async peek(): Promise<TokenType | undefined> {
    const shared = this.#shared;
    shared.enter(this.#scope);
    for (;;) {
      const kind = shared.settle() ? shared.peek() : undefined;
      if (kind !== undefined) return kind === NO_TOKEN ? undefined : TOKEN_TYPES[kind];
      await shared.wait();
    }
  }

  /** Builds the next value, with the converters that apply inside it. */
  async readValue(): Promise<unknown> {
    const shared = this.#shared;
    shared.enter(this.#scope);
    while (!this.#reachValue("readValue", false)) await shared.wait();
    // A converter that reads its own value must not be called for it again.
    const isHandled = shared.cursor.depth === shared.scope?.depth;
    const walker = new Walker(shared, { one: { state: this.#nextState(), isHandled } });
    shared.occupy(true);
    try {
      while (!walker.isDone) {
        const pending = walker.proceed();
        if (pending) await pending;
      }
      const value = walker.results.take();
      return value === DROPPED ? undefined : value;
    } catch (error) {
      shared.driver.fail(error);
      throw error;
    } finally {
      shared.occupy(false);
    }
  }

  /** Checks the next value and passes over it, holding none of it. */
  async skip(): Promise<void> {
    const shared = this.#shared;
    shared.enter(this.#scope);
    while (!this.#reachValue("skip", false)) await shared.wait();
    for (const { depth } = shared.cursor; !shared.skipTo(depth);) await shared.wait();
  }

  /** Skips the next value if all of it is at hand. Otherwise returns false: then `await skip()`. */
  trySkip(): boolean {
    const shared = this.#shared;
    const { cursor } = shared;
    shared.enter(this.#scope);
    return this.#reachValue("trySkip", true) && cursor.hasValue && cursor.pass(cursor.depth);
  }

  /** The next value, which must be a string, as a stream of text that cuts no surrogate pair. */
  readText(): ReadableStream<string> {
    this.#shared.enter(this.#scope);
    return textStream(this.#shared);
  }

  /**
   * The next value, a string or an array of its parts, as a stream of the bytes that it spells. With
   * no `encoding` it is base64 in either alphabet. Padding is optional, and line breaks are allowed.
   */
  readBytes(
    options?: { encoding?: "base64" | "base64url" | "hex" | "dataUrl" },
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    const encoding = choiceOption("encoding", options?.encoding, READ_ENCODINGS);
    this.#shared.enter(this.#scope);
    return bytesStream(this.#shared, encoding);
  }

  /** The next value, of any kind, as a stream of its JSON: checked, and exactly as written. */
  readRaw(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#shared.enter(this.#scope);
    return rawStream(this.#shared);
  }

  /** Stops reading, rejects what is pending, and cancels the source without waiting for it. */
  cancel(reason: unknown = abortError("The JSON reader was cancelled")): Promise<void> {
    this.#shared.driver.fail(reason);
    return Promise.resolve();
  }

  /** Cancels the reader. */
  [DISPOSE](): void {
    this.cancel();
  }

  /** Cancels the reader. */
  [ASYNC_DISPOSE](): Promise<void> {
    return this.cancel();
  }

  #nextToken(isAtOnce: boolean): JsonToken | undefined {
    const shared = this.#shared;
    shared.enter(this.#scope);
    if (!shared.settle(undefined, isAtOnce) || (this.#scope && shared.isAtEnd)) return undefined;
    try {
      while (!this.#current.load()) if (!shared.advance(isAtOnce)) return undefined;
      return this.#token;
    } catch (error) {
      shared.driver.fail(error);
      throw error;
    }
  }

  /** Stands before the next value, or refuses. False if that must wait. */
  #reachValue(method: string, isAtOnce: boolean): boolean {
    const shared = this.#shared;
    const kind = shared.settle(undefined, isAtOnce) ? shared.peekValue(isAtOnce) : undefined;
    const objection = kind === undefined ? undefined : shared.objection(method, kind);
    if (objection) throw objection;
    return kind !== undefined;
  }

  /** What the paths say of the next value, which calls and not a matcher have led to. */
  #nextState(): MatchState {
    const { cursor, plan } = this.#shared;
    const depth = this.#scope?.depth ?? 0;
    let state: MatchState | undefined = this.#scope?.state ?? plan.root;
    if (cursor.depth === depth) return state;
    if (state.below === 0) return state.other;
    for (const step of cursor.pathOfNext().slice(depth)) {
      if ((state = state.child(step))) continue;
      throw new TypeError(
        "Cannot readValue(): a path has a filter or counts from the end of a container " +
          "that is being read by tokens, so read that container as a value",
      );
    }
    return state;
  }
}
