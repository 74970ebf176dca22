import { interruptible, isThenable } from "../../bytes/settle.ts";
import * as $ from "../../kernels/codes.ts";
import { showPath } from "../location.ts";
import type { MatchState } from "../path/match_state.ts";
import type { Handler, Plan } from "../path/plan.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { InputDriver } from "./input/input_driver.ts";
import { CurrentToken } from "./tokens/current_token.ts";
import { TOKEN_TYPES } from "./tokens/json_token.ts";

/** What `peek` returns at the end of the input, or of a converter's value. */
export const END_OF_INPUT = -1;

/** Where a converter's value is in the document. */
export interface ConverterContext {
  /** The keys and indexes from the root. */
  path: (string | number)[];
  /** The object or array that will hold the result, as built so far, if one is being built. */
  parent: Record<string | number, unknown> | undefined;
}

/**
 * The value that a converter may read: where it is, which paths match it (`state`), and what `pick`
 * and `omit` do to it (`fate`, see `selection/fate.ts`).
 */
export interface ValueScope {
  depth: number;
  offset: number;
  state: MatchState;
  fate: number;
}

/** A value for which `readText`, `readBytes` or `readRaw` has returned a stream. */
export interface StreamedValue {
  /** Whether the caller has read from the stream or cancelled it. */
  readonly isTouched: boolean;
  /** Fails the stream if it is still open, because its reader has moved on. */
  abandon(): void;
  /** Skips what is left of the value. Returns false if the caller must wait and call again. */
  skipRest(isSync: boolean): boolean;
}

/**
 * The state of one pass over a source. A `JsonReader`, its streams and its converters share one
 * cursor. This class tracks which of them may use the cursor, and how far they may read.
 *
 * Methods stop when they need more input, or when it is time to yield to the event loop. They then
 * return false or `undefined`, and the caller must await `wait` and call again. Synchronous callers
 * such as `tryNext` pass `isSync`, and are stopped only for input.
 */
export class ReadContext {
  readonly driver: InputDriver;
  readonly cursor: TokenCursor;
  readonly plan: Plan;
  /**
   * The values that were requested as streams, and that the cursor has not yet passed. Only the
   * last one's stream can still be open.
   */
  readonly streams: StreamedValue[] = [];
  /** Whether a call is in progress. Meanwhile other calls are refused. */
  #isBusy = false;
  #scope: ValueScope | undefined;
  #current: CurrentToken | undefined;
  #makeReader: (context: ReadContext) => unknown;

  /** `makeReader` makes the `JsonReader` for a converter. */
  constructor(driver: InputDriver, plan: Plan, makeReader: (context: ReadContext) => unknown) {
    this.driver = driver;
    this.cursor = driver.cursor;
    this.plan = plan;
    this.#makeReader = makeReader;
  }

  /** The value that the running converter may read. */
  get scope(): ValueScope | undefined {
    return this.#scope;
  }

  /** Whether all input has been read. Inside a converter: whether its value has been read. */
  get isAtEnd(): boolean {
    const { cursor } = this;
    const scope = this.#scope;
    if (!scope) return cursor.isFinished;
    return cursor.depth === scope.depth && cursor.consumed > scope.offset;
  }

  /** The current token. The outer reader and the converters' readers share it. */
  get current(): CurrentToken {
    return this.#current ??= new CurrentToken(this.cursor);
  }

  /**
   * Begins a call on the `JsonReader` whose scope is `scope`. Throws if that reader may not read
   * now. Otherwise fails any stream that an earlier call left open.
   */
  beginCall(scope: ValueScope | undefined): void {
    this.driver.check();
    if (scope !== this.#scope) {
      throw new TypeError(
        "Cannot read: a converter reads through the reader that it is given, and only until it returns",
      );
    }
    if (this.#isBusy) {
      throw new TypeError("Cannot read: another call is under way, so await it first");
    }
    if (this.streams.length > 0) this.streams.at(-1)!.abandon();
  }

  /** Waits for more input or for a turn of the event loop, and refuses other calls meanwhile. */
  async wait(): Promise<void> {
    this.#isBusy = true;
    await this.driver.pending;
    this.#isBusy = false;
    this.driver.check();
  }

  advance(isSync: boolean): boolean {
    return this.driver.advance(Infinity, !isSync);
  }

  /** Skips the unread parts of `streams`, stopping before `last`. Returns true when done. */
  skipStreams(isSync = false, last?: StreamedValue): boolean {
    const { streams } = this;
    for (; streams.length > 0 && streams[0] !== last; streams.shift()) {
      if (!streams[0]!.skipRest(isSync)) return false;
    }
    return true;
  }

  /** Returns the kind of the next token, or `END_OF_INPUT` at the end. */
  peek(isSync = false): number | undefined {
    for (;;) {
      if (this.isAtEnd) return END_OF_INPUT;
      const kind = this.cursor.peek();
      if (kind >= 0) return kind;
      if (!this.advance(isSync) && !this.cursor.isFinished) return undefined;
    }
  }

  /** Like `peek`, but skips comments. */
  peekValue(isSync = false): number | undefined {
    const { cursor } = this;
    try {
      for (;;) {
        const kind = this.peek(isSync);
        if (kind !== $.COMMENT) return kind;
        if (cursor.hasToken) cursor.discard();
        else if (!this.advance(isSync)) return undefined;
      }
    } catch (error) {
      this.driver.fail(error);
      throw error;
    }
  }

  /** Returns an error if `method` can't read from a token of this `kind`, and otherwise nothing. */
  kindError(method: string, kind: number, needsString = false): Error | undefined {
    const isValue = kind >= 0 && (kind <= $.BEGIN_ARRAY || kind >= $.STRING);
    if (needsString ? kind === $.STRING : isValue) return undefined;
    if (kind === END_OF_INPUT) {
      const reason = this.#scope
        ? "a converter must consume exactly one value"
        : "the input has ended";
      return new TypeError(`Cannot ${method}(): ${reason}`);
    }
    const path = this.cursor.pathOfNext();
    if (!isValue) path.pop();
    const expected = needsString ? "a string" : "a value";
    const error = new TypeError(
      `Cannot ${method}() at ${showPath(path)}: expected ${expected}, ` +
        `but the next token is ${TOKEN_TYPES[kind]}${isValue ? "" : ", which next() takes"}`,
    );
    return isValue ? this.cursor.withHttpStatus(error) : error;
  }

  /** Skips the rest of the value at `depth` without buffering it. Returns true when done. */
  skipTo(depth: number, isSync = false): boolean {
    while (!this.cursor.skipToDepth(depth)) if (!this.advance(isSync)) return false;
    return true;
  }

  /** Runs `converter` with a new reader that may read only the next value. */
  async convert(
    converter: Handler,
    at: ConverterContext,
    state: MatchState,
    fate: number,
  ): Promise<unknown> {
    const { cursor, driver, streams } = this;
    const path = at.path.slice();
    const outer = this.#scope;
    const { depth, nextOffset: offset } = cursor;
    const fault = (what: string): Error =>
      new TypeError(`The converter at ${showPath(path)} ${what}`);
    this.#scope = { depth, offset, state, fate };
    this.#isBusy = false;

    let value = converter(this.#makeReader(this), at);
    if (isThenable(value)) value = await interruptible(value, (stop) => driver.onFail(stop));
    driver.check();
    if (this.#isBusy) throw fault("returned while a read was under way: await it");
    if (streams.length > 0 && (!streams.at(-1)!.isTouched || value instanceof ReadableStream)) {
      throw fault("left its stream unread: the reader moves on, so consume it in the converter");
    }
    this.beginCall(this.#scope);
    while (!this.skipStreams()) await this.wait();
    if (!this.isAtEnd) {
      const done = cursor.consumed > offset ? "left it unfinished" : "read nothing";
      throw fault(`must consume exactly one value, but ${done}`);
    }
    this.#scope = outer;
    this.#isBusy = true;
    return value;
  }

  /** Refuses other calls while `readValue` runs. Its converters can still read. */
  setBusy(isBusy: boolean): void {
    this.#isBusy = isBusy;
  }
}
