import { choiceOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { ASYNC_DISPOSE, DISPOSE } from "../../bytes/dispose.ts";
import { abortError } from "../../bytes/settle.ts";
import { BEGIN_ARRAY } from "../../kernels/codes.ts";
import type { ByteSource } from "../../io/types.ts";
import type { MatchState } from "../path/match_state.ts";
import { compilePlan, type Plan } from "../path/plan.ts";
import { InputDriver, type InputListeners } from "./input/input_driver.ts";
import { type InputOptions, optionChecker } from "./input/options.ts";
import { READ_ENCODINGS } from "./tokens/byte_decoder.ts";
import type { CurrentToken } from "./tokens/current_token.ts";
import { type JsonToken, toJsonToken, TOKEN_TYPES, type TokenType } from "./tokens/json_token.ts";
import {
  type ConverterContext,
  END_OF_INPUT,
  ReadContext,
  type ValueScope,
} from "./read_context.ts";
import { bytesStream, rawStream, textStream } from "./tokens/stream_forms.ts";
import { ReadLoop } from "./read_loop.ts";
import { DROPPED, fateOfChild, KEPT } from "./selection/fate.ts";
import { ResultBuilder } from "./values/result_builder.ts";
import { NO_VALUE } from "./values/result_queue.ts";

/** Must consume exactly one value from `reader`. Its result, awaited, replaces that value. */
export type Converter = (reader: JsonReader, at: ConverterContext) => unknown;

/** How JSON is read. By default it is strict RFC 8259, and values equal `JSON.parse`'s. */
export interface ReadOptions extends InputOptions {
  /** Converters by path. A path may name a value that is being built, or anything inside it. */
  converters?: Record<string, Converter>;
}

const checkOwnOptions = /* @__PURE__ */ optionChecker("decompress");

/** Opens `source` to be read with `plan`. Converters are given a {@link JsonReader}. */
export function openReadContext(
  source: ByteSource,
  options: InputOptions,
  plan: Plan,
  listeners?: InputListeners,
): ReadContext {
  return new ReadContext(new InputDriver(source, options, listeners), plan, converterReader);
}

function converterReader(context: ReadContext): JsonReader {
  return Reflect.construct(JsonReader, [context]);
}

/**
 * Reads JSON from a source by tokens, by whole values, and by streams for values of any size.
 *
 * A call on the wrong kind of token throws, and does not consume the token. Invalid JSON, a limit
 * or a failing source ends the reader and cancels the source. If you make another call before a
 * value's stream has ended, the rest of that value is skipped, and the stream fails.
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
  #context: ReadContext;
  #scope: ValueScope | undefined;
  #current: CurrentToken;
  #token: JsonToken;

  /** Makes a reader, which pulls from `source` only as its calls need. */
  constructor(source: ByteSource, options: ReadOptions = {}) {
    // `converterReader` passes the outer reader's context as `source`, so that the two readers
    // share one cursor.
    const given = source as unknown;
    if (given instanceof ReadContext) this.#context = given;
    else {
      checkOwnOptions("JsonReader", options);
      const plan = compilePlan([], { converters: options.converters });
      this.#context = openReadContext(source, options, plan);
    }
    this.#scope = this.#context.scope;
    this.#current = this.#context.current;
    this.#token = toJsonToken(this.#current);
  }

  /**
   * Whether all of the input has been read and was valid. In a converter, whether the converter's
   * value has been read.
   */
  get done(): boolean {
    return this.#scope === this.#context.scope && this.#context.isAtEnd;
  }

  /** The next token, or `undefined` at the end. A token is valid only until another one is read. */
  async next(): Promise<JsonToken | undefined> {
    for (;;) {
      const token = this.#nextToken(false);
      if (token || this.done) return token;
      await this.#context.wait();
    }
  }

  /** The next token, if it is already buffered. If this returns `undefined`, `await next()`. */
  tryNext(): JsonToken | undefined {
    return this.#nextToken(true);
  }

  /** The type of the next token, or `undefined` at the end. Only its first byte is needed. */
  async peek(): Promise<TokenType | undefined> {
    const context = this.#context;
    context.beginCall(this.#scope);
    for (;;) {
      const kind = context.skipStreams() ? context.peek() : undefined;
      if (kind !== undefined) return kind === END_OF_INPUT ? undefined : TOKEN_TYPES[kind];
      await context.wait();
    }
  }

  /**
   * Builds the next value, and runs the converters that apply inside it. When called in a converter
   * for a value that `pick` or `omit` drops, it skips the value and returns `undefined`.
   */
  async readValue(): Promise<unknown> {
    const context = this.#context;
    context.beginCall(this.#scope);
    while (!this.#reachValue("readValue", false)) await context.wait();
    const single = this.#matchNextByPath();
    if (single.fate & DROPPED) return this.skip();
    const builder = new ResultBuilder(context, { single });
    context.setBusy(true);
    try {
      const pending = new ReadLoop(context.driver, builder).runToEnd();
      if (pending) await pending;
    } finally {
      context.setBusy(false);
    }
    const value = builder.results.take();
    return value === NO_VALUE ? undefined : value;
  }

  /** Validates the next value and skips it, without holding it in memory. */
  async skip(): Promise<void> {
    const context = this.#context;
    context.beginCall(this.#scope);
    while (!this.#reachValue("skip", false)) await context.wait();
    for (const { depth } = context.cursor; !context.skipTo(depth);) await context.wait();
  }

  /** Skips the next value if all of it is buffered. If this returns false, `await skip()`. */
  trySkip(): boolean {
    const context = this.#context;
    const { cursor } = context;
    context.beginCall(this.#scope);
    return this.#reachValue("trySkip", true) && cursor.hasValue && cursor.skipToDepth(cursor.depth);
  }

  /**
   * Streams the text of the next value, which must be a string. No chunk splits a surrogate pair.
   */
  readText(): ReadableStream<string> {
    this.#context.beginCall(this.#scope);
    return textStream(this.#context);
  }

  /**
   * Decodes the next value into a stream of bytes. The value is a string, or an array of strings
   * that are joined. The default `encoding` is base64 in either alphabet. Padding is optional, and
   * line breaks are allowed.
   */
  readBytes(
    options?: { encoding?: "base64" | "base64url" | "hex" | "dataUrl" },
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    checkOptions(options, ["encoding"]);
    const encoding = choiceOption("encoding", options?.encoding, READ_ENCODINGS);
    this.#context.beginCall(this.#scope);
    return bytesStream(this.#context, encoding);
  }

  /** The next value, of any kind, as a stream of its JSON: checked, and exactly as written. */
  readRaw(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#context.beginCall(this.#scope);
    return rawStream(this.#context);
  }

  /** Stops reading, rejects what is pending, and cancels the source without waiting for it. */
  cancel(reason: unknown = abortError("The JSON reader was cancelled")): Promise<void> {
    this.#context.driver.fail(reason);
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

  #nextToken(isSync: boolean): JsonToken | undefined {
    const context = this.#context;
    context.beginCall(this.#scope);
    if (!context.skipStreams(isSync) || (this.#scope && context.isAtEnd)) return undefined;
    try {
      while (!this.#current.load()) if (!context.advance(isSync)) return undefined;
      return this.#token;
    } catch (error) {
      context.driver.fail(error);
      throw error;
    }
  }

  /**
   * Moves to the next value. Throws if a key, a closing bracket or the end of the input comes
   * first. Returns false if the caller must wait and call again.
   */
  #reachValue(method: string, isSync: boolean): boolean {
    const context = this.#context;
    const kind = context.skipStreams(isSync) ? context.peekValue(isSync) : undefined;
    const error = kind === undefined ? undefined : context.kindError(method, kind);
    if (error) throw error;
    return kind !== undefined;
  }

  /**
   * Works out which paths, such as those of converters, apply to the next value. Paths are not
   * matched while reading by tokens, so this follows the value's keys and indexes down from the
   * root, or from the converter's value.
   */
  #matchNextByPath(): { state: MatchState; fate: number; isConverting: boolean } {
    const { cursor, plan } = this.#context;
    let { depth, state, fate } = this.#scope ?? { depth: 0, state: plan.root, fate: KEPT };
    const isConverting = cursor.depth === this.#scope?.depth;
    let path: (string | number)[] | undefined;
    for (; depth < cursor.depth && !(fate & DROPPED); depth++) {
      const hasNoPathInside = state.below === 0;
      const child = hasNoPathInside
        ? state.anyChild
        : state.child((path ??= cursor.pathOfNext())[depth]!);
      if (!child) {
        throw new TypeError(
          "Cannot readValue(): a path has a filter or counts from the end of a container " +
            "that is being read by tokens, so read that container as a value",
        );
      }
      const isContainer = depth + 1 < cursor.depth || cursor.peek() <= BEGIN_ARRAY;
      fate = fateOfChild(fate, state = child, isContainer);
      if (hasNoPathInside) break;
    }
    return { state, fate, isConverting };
  }
}
