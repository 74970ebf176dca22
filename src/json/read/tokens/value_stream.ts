import type { ByteStreamOutlet } from "../../../bytes/byte_stream.ts";
import { ignore } from "../../../bytes/settle.ts";
import { BEGIN_ARRAY, END_ARRAY, STRING } from "../../../kernels/codes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { ReadContext, StreamedValue } from "../read_context.ts";

/** Reads one value in chunks. More input must be scanned between two calls of `next`. */
export interface ChunkReader<Chunk> {
  /** The next chunk, which may be empty. */
  next(): Chunk;
  readonly isFinished: boolean;
  /** The error to throw after the last chunk. */
  readonly fault?: Error | undefined;
}

/** Like `ByteStreamOutlet`, but the chunks may also be strings. */
type ChunkOutlet<Chunk> = Pick<ByteStreamOutlet, "close" | "error"> & { give(chunk: Chunk): void };

/**
 * The source of a stream that delivers one value. If the reader gets another call while this stream
 * is still open, the stream fails, and the rest of its value is skipped.
 */
export class ValueStream<Chunk extends { length: number }> implements StreamedValue {
  isTouched = false;
  #context: ReadContext;
  #method: string;
  #begin: (cursor: TokenCursor) => ChunkReader<Chunk>;
  #outlet!: ChunkOutlet<Chunk>;
  #chunks: ChunkReader<Chunk> | undefined;
  /** The cursor's depth at the value, once the value has been reached. */
  #depth: number | undefined;
  #isOpen = true;
  #unlisten: () => void = ignore;

  constructor(
    context: ReadContext,
    method: string,
    begin: (cursor: TokenCursor) => ChunkReader<Chunk>,
  ) {
    this.#context = context;
    this.#method = method;
    this.#begin = begin;
    context.streams.push(this);
  }

  start(outlet: ChunkOutlet<Chunk>): void {
    this.#outlet = outlet;
    this.#unlisten = this.#context.driver.onFail((reason) => this.#fail(reason));
  }

  async pull(): Promise<void> {
    const context = this.#context;
    const { driver } = context;
    this.isTouched = true;
    try {
      while (this.#isOpen) {
        if (!this.#chunks) {
          const kind = context.skipStreams(false, this) ? this.#peek() : undefined;
          if (kind !== undefined) this.#open(kind);
        }
        if (this.#chunks && this.#send(this.#chunks)) return;
        if (this.#isOpen && !(this.#chunks && driver.advance())) await driver.pending;
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  cancel(): void {
    this.isTouched = true;
    this.#close();
  }

  abandon(): void {
    if (!this.#isOpen) return;
    this.#fail(
      new TypeError(`Cannot read the stream of ${this.#method}(): the reader has moved on`),
    );
  }

  skipRest(isSync: boolean): boolean {
    const context = this.#context;
    if (this.#depth === undefined) {
      const kind = this.#peek(isSync);
      if (kind === undefined) return false;
      if (this.#kindError(kind)) return true;
      this.#depth = context.cursor.depth;
    }
    return context.skipTo(this.#depth, isSync);
  }

  /** The kind of the value. For `readBytes`, an array of strings counts as a `STRING`. */
  #peek(isSync = false): number | undefined {
    const context = this.#context;
    const kind = context.peekValue(isSync);
    if (kind !== BEGIN_ARRAY || this.#method !== "readBytes") return kind;
    while (context.cursor.peekSecond() < 0) if (!context.advance(isSync)) return undefined;
    const second = context.cursor.peekSecond();
    return second === STRING || second === END_ARRAY ? STRING : kind;
  }

  #kindError(kind: number): Error | undefined {
    return this.#context.kindError(this.#method, kind, this.#method !== "readRaw");
  }

  #open(kind: number): void {
    const error = this.#kindError(kind);
    if (error) {
      this.#context.streams.shift();
      throw error;
    }
    this.#depth = this.#context.cursor.depth;
    this.#chunks = this.#begin(this.#context.cursor);
  }

  /** Sends a chunk made of the buffered input. Returns true if it sent one or closed the stream. */
  #send(chunks: ChunkReader<Chunk>): boolean {
    if (chunks.fault) throw chunks.fault;
    const chunk = chunks.next();
    const { length } = chunk;
    if (chunks.isFinished) this.#context.streams.shift();
    if (chunks.fault && length === 0) throw chunks.fault;
    const isLast = chunks.isFinished && !chunks.fault;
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
