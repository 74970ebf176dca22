import { interruptible, isThenable } from "../../bytes/settle.ts";
import * as $ from "../../kernels/codes.ts";
import type { ByteSource } from "../../io/types.ts";
import { clip, type Path, showPointer, toPointer } from "../location.ts";
import type { TokenWindow } from "../token_window.ts";
import { Input } from "./input.ts";
import type { JsonReader } from "./json_reader.ts";
import { TOKEN_TYPES } from "./json_token.ts";
import { convertersOption, type NumberMode, numbersOption, type ReadOptions } from "./options.ts";
import { compilePaths, type MatchState } from "./path_matcher.ts";
import { TokenCell } from "./token_cell.ts";
import type { ValueStream } from "./value_stream.ts";
import type { Walker } from "./walker.ts";

/** What `peek` gives at the end of the input, or of a converter's value. */
export const NO_TOKEN = -1;

/** Where the value that a converter may read begins. */
export interface Scope {
  depth: number;
  offset: number;
}

function showPath(path: Path): string {
  return showPointer(toPointer(clip(path)));
}

/** What a `JsonReader` and the parse functions share: whose turn it is, and how far it may read. */
export class ReaderCore {
  readonly input: Input;
  readonly window: TokenWindow;
  readonly root: MatchState;
  readonly numbers: NumberMode;
  /** Values that were taken as streams and are not yet passed. Only the last can still be open. */
  readonly streams: Pick<ValueStream<string>, "isTouched" | "abandon" | "skipRest">[] = [];
  /** A call is waiting, and owns the reader. */
  isBusy = false;
  /** The value that the running converter may read. */
  scope: Scope | undefined = undefined;
  #cell: TokenCell | undefined;

  constructor(source: ByteSource, options: ReadOptions, paths: readonly string[]) {
    this.numbers = numbersOption(options);
    this.root = compilePaths(paths, convertersOption(options));
    this.input = new Input(source, options);
    this.window = this.input.window;
  }

  /** Whether nothing is left to read, of the input or of the running converter's value. */
  get isAtEnd(): boolean {
    const { window, scope } = this;
    if (!scope) return window.isFinished;
    return window.depth === scope.depth && window.consumed > scope.offset;
  }

  /** The current token, which the readers of all scopes share. */
  get cell(): TokenCell {
    return this.#cell ??= new TokenCell(this.window);
  }

  /** Lets a call on the reader of `scope` begin. */
  enter(scope: Scope | undefined): void {
    this.input.check();
    if (scope !== this.scope) {
      throw new TypeError(
        "Cannot read: a converter reads through the reader that it is given, and until it returns",
      );
    }
    if (this.isBusy) {
      throw new TypeError("Cannot read: another call is under way, so await it first");
    }
    if (this.streams.length > 0) this.streams.at(-1)!.abandon();
  }

  /** Waits for input, and keeps other calls out meanwhile. */
  async wait(): Promise<void> {
    this.isBusy = true;
    await this.input.arrival;
    this.isBusy = false;
    this.input.check();
  }

  /** Skips what is left of abandoned streams, up to `last`. False if that must wait for input. */
  settle(last?: unknown): boolean {
    const { streams } = this;
    for (; streams.length > 0 && streams[0] !== last; streams.shift()) {
      if (!streams[0]!.skipRest()) return false;
    }
    return true;
  }

  /** The kind of the next token, `NO_TOKEN`, or `undefined` if that must wait for input. */
  peek(): number | undefined {
    for (;;) {
      if (this.isAtEnd) return NO_TOKEN;
      const kind = this.window.peek();
      if (kind >= 0) return kind;
      if (!this.input.advance() && !this.window.isFinished) return undefined;
    }
  }

  /** The same, after passing over comments. */
  peekValue(): number | undefined {
    const { window } = this;
    try {
      while (this.peek() === $.COMMENT) {
        if (window.index < window.scan.tapeLength) window.dropComment();
        else if (!this.input.advance()) return undefined;
      }
    } catch (error) {
      this.input.fail(error);
      throw error;
    }
    return this.peek();
  }

  /** Why `method` can't take a token of this `kind` as its value, if it can't. */
  objection(method: string, kind: number, needsString = false): Error | undefined {
    const isValue = kind >= 0 && (kind <= $.BEGIN_ARRAY || kind >= $.STRING);
    if (needsString ? kind === $.STRING : isValue) return undefined;
    if (kind === NO_TOKEN) {
      const reason = this.scope
        ? "a converter must consume exactly one value"
        : "the input has ended";
      return new TypeError(`Cannot ${method}(): ${reason}`);
    }
    const path = this.window.pathOfNext();
    if (!isValue) path.pop();
    return new TypeError(
      `Cannot ${method}() at ${showPath(path)}: expected ${
        needsString ? "a string" : "a value"
      }, ` +
        `but the next token is ${TOKEN_TYPES[kind]}${isValue ? "" : ", which next() takes"}`,
    );
  }

  /** Passes over the rest of the value at `depth`, holding none of it. False if that must wait. */
  skipTo(depth: number): boolean {
    const { window } = this;
    while (!(window.holdsTokens = window.passValue(depth))) {
      if (!this.input.advance()) return false;
    }
    return true;
  }

  /** Lends a new reader to the converter at which `walker` has stopped, and takes its result. */
  async convert(walker: Walker, Reader: typeof JsonReader): Promise<void> {
    const { window, input, streams } = this;
    const { context, converter } = walker;
    const path = context.path.slice();
    const outer = this.scope;
    const { heldFrom, depth, nextOffset: offset } = window;
    const fault = (what: string): Error =>
      new TypeError(`The converter at ${showPath(path)} ${what}`);
    this.scope = { depth, offset };
    this.isBusy = false;
    window.heldFrom = Infinity;

    let value = converter!(new Reader(this as never), context);
    if (isThenable(value)) value = await interruptible(value, (stop) => input.onFail(stop));
    input.check();
    if (this.isBusy) throw fault("returned while a read was under way: await it");
    if (streams.length > 0 && (!streams.at(-1)!.isTouched || value instanceof ReadableStream)) {
      throw fault("left its stream unread: the reader moves on, so consume it in the converter");
    }
    this.enter(this.scope);
    while (!this.settle()) await this.wait();
    if (!this.isAtEnd) {
      const done = window.consumed > offset ? "left it unfinished" : "read nothing";
      throw fault(`must consume exactly one value, but ${done}`);
    }
    this.scope = outer;
    this.isBusy = true;
    walker.converted(value, heldFrom);
  }
}
