import { ignore } from "../../bytes/settle.ts";
import type { TokenWindow } from "../token_window.ts";
import type { ReaderCore } from "./reader_core.ts";

/** Makes the chunks of one value from the window, one for each `step`. */
interface Pieces<Chunk> {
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
export class ValueStream<Chunk extends { length: number }> {
  /** Whether the caller has read or cancelled it. */
  isTouched = false;
  #core: ReaderCore;
  #method: string;
  #begin: (window: TokenWindow) => Pieces<Chunk>;
  #outlet!: Outlet<Chunk>;
  #pieces: Pieces<Chunk> | undefined;
  #depth = 0;
  #isBegun = false;
  #isOpen = true;
  #unlisten: () => void = ignore;

  constructor(core: ReaderCore, method: string, begin: (window: TokenWindow) => Pieces<Chunk>) {
    this.#core = core;
    this.#method = method;
    this.#begin = begin;
    core.streams.push(this);
  }

  start(outlet: Outlet<Chunk>): void {
    this.#outlet = outlet;
    this.#unlisten = this.#core.input.onFail((reason) => this.#fail(reason));
  }

  async pull(): Promise<void> {
    const core = this.#core;
    const { input } = core;
    this.isTouched = true;
    try {
      while (this.#isOpen) {
        if (!this.#pieces) {
          const kind = core.settle(this) ? core.peekValue() : undefined;
          if (kind !== undefined) this.#open(kind);
        }
        if (this.#pieces && this.#send(this.#pieces)) return;
        if (this.#isOpen && !(this.#pieces && input.advance())) await input.arrival;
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
  skipRest(): boolean {
    const core = this.#core;
    if (!this.#isBegun) {
      const kind = core.peekValue();
      if (kind === undefined) return false;
      if (this.#objection(kind)) return true;
      this.#isBegun = true;
      this.#depth = core.window.depth;
    }
    return core.skipTo(this.#depth);
  }

  #objection(kind: number): Error | undefined {
    return this.#core.objection(this.#method, kind, this.#method !== "readRaw");
  }

  #open(kind: number): void {
    const objection = this.#objection(kind);
    if (objection) {
      this.#core.streams.shift();
      throw objection;
    }
    this.#isBegun = true;
    this.#depth = this.#core.window.depth;
    this.#pieces = this.#begin(this.#core.window);
  }

  /** Sends what the window has. False if that was nothing. */
  #send(pieces: Pieces<Chunk>): boolean {
    if (pieces.fault) throw pieces.fault;
    const chunk = pieces.next();
    const { length } = chunk;
    if (pieces.isFinished) this.#core.streams.shift();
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
