import { ignore } from "../../../bytes/settle.ts";
import { BEGIN_ARRAY, STRING } from "../../../kernels/codes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { ReadContext, StreamedValue } from "../read_context.ts";

/** Makes the chunks of one value from the cursor, one for each `advance`. */
export interface Pieces<Chunk> {
  /** The next chunk, which may be empty. */
  next(): Chunk;
  readonly isFinished: boolean;
  /** What to fail with after the last chunk. */
  readonly fault?: Error | undefined;
}

interface Outlet<Chunk> {
  give(chunk: Chunk): void;
  close(): void;
  error(reason: unknown): void;
}

/**
 * One value on its way out as a stream. It takes its turn among a reader's calls: whatever comes
 * next first has it abandoned, and then skips what is left of it.
 */
export class ValueStream<Chunk extends { length: number }> implements StreamedValue {
  /** Whether the caller has read or cancelled it. */
  isTouched = false;
  #shared: ReadContext;
  #method: string;
  #begin: (cursor: TokenCursor) => Pieces<Chunk>;
  #outlet!: Outlet<Chunk>;
  #pieces: Pieces<Chunk> | undefined;
  #depth = 0;
  #isBegun = false;
  #isOpen = true;
  #unlisten: () => void = ignore;

  constructor(shared: ReadContext, method: string, begin: (cursor: TokenCursor) => Pieces<Chunk>) {
    this.#shared = shared;
    this.#method = method;
    this.#begin = begin;
    shared.streams.push(this);
  }

  start(outlet: Outlet<Chunk>): void {
    this.#outlet = outlet;
    this.#unlisten = this.#shared.driver.onFail((reason) => this.#fail(reason));
  }

  async pull(): Promise<void> {
    const shared = this.#shared;
    const { driver } = shared;
    this.isTouched = true;
    try {
      while (this.#isOpen) {
        if (!this.#pieces) {
          const kind = shared.settle(this) ? this.#peek() : undefined;
          if (kind !== undefined) this.#open(kind);
        }
        if (this.#pieces && this.#send(this.#pieces)) return;
        if (this.#isOpen && !(this.#pieces && driver.advance())) await driver.pending;
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  cancel(): void {
    this.isTouched = true;
    this.#close();
  }

  /** Fails a stream that is still open, because its reader has moved on. */
  abandon(): void {
    if (!this.#isOpen) return;
    this.#fail(
      new TypeError(`Cannot read the stream of ${this.#method}(): the reader has moved on`),
    );
  }

  /** Passes over what is left of the value. False if that must wait for input. */
  skipRest(isAtOnce: boolean): boolean {
    const shared = this.#shared;
    if (!this.#isBegun) {
      const kind = this.#peek(isAtOnce);
      if (kind === undefined) return false;
      if (this.#objection(kind)) return true;
      this.#isBegun = true;
      this.#depth = shared.cursor.depth;
    }
    return shared.skipTo(this.#depth, isAtOnce);
  }

  /** The kind of the value. To `readBytes`, an array that begins with a string is one. */
  #peek(isAtOnce = false): number | undefined {
    const shared = this.#shared;
    const kind = shared.peekValue(isAtOnce);
    if (kind !== BEGIN_ARRAY || this.#method !== "readBytes") return kind;
    while (shared.cursor.peekSecond() < 0) if (!shared.advance(isAtOnce)) return undefined;
    return shared.cursor.peekSecond() === STRING ? STRING : kind;
  }

  #objection(kind: number): Error | undefined {
    return this.#shared.objection(this.#method, kind, this.#method !== "readRaw");
  }

  #open(kind: number): void {
    const objection = this.#objection(kind);
    if (objection) {
      this.#shared.streams.shift();
      throw objection;
    }
    this.#isBegun = true;
    this.#depth = this.#shared.cursor.depth;
    this.#pieces = this.#begin(this.#shared.cursor);
  }

  /** Sends what the cursor has. False if that was nothing. */
  #send(pieces: Pieces<Chunk>): boolean {
    if (pieces.fault) throw pieces.fault;
    const chunk = pieces.next();
    const { length } = chunk;
    if (pieces.isFinished) this.#shared.streams.shift();
    if (pieces.fault && length === 0) throw pieces.fault;
    const isLast = pieces.isFinished && !pieces.fault;
    if (isLast) this.#close();
    if (length > 0) this.#outlet.give(chunk);
    if (isLast) this.#outlet.close();
    return length > 0 || isLast;
  }

  #close(): void {
    this.#isOpen = false;
    this.#unlisten();
  }

  #fail(reason: unknown): void {
    if (!this.#isOpen) return;
    this.#close();
    this.#outlet.error(reason);
  }
}
