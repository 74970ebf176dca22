import { DISPOSE } from "../bytes/dispose.ts";
import { checkRange } from "../bytes/arguments.ts";
import { BytePuller } from "../io/byte_puller.ts";
import { LimitError } from "../bytes/limit_error.ts";
import { abortError, onAbort } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { attach, Channel } from "./channel.ts";
import { offerAsSource } from "../io/own_source.ts";
import { openSource } from "../io/source.ts";
import { feedFrom } from "./feed.ts";
import { readerCursor } from "./reader_cursor.ts";
import type { ByteSource } from "../io/types.ts";
import type { PipeOptions, ReadResult } from "./types.ts";

interface PendingRead {
  min: number;
  orFlush: boolean;
  resolve(result: ReadResult): void;
  reject(reason: unknown): void;
  unlisten(): void;
}

/** What one look at the pipe costs, as so many bytes. */
const CALL_COST = 32;

/**
 * The reading end of a {@link Pipe}. Each read lends one contiguous buffer, and `advance` says how
 * much of it was used.
 *
 * @example
 * ```ts
 * import { PipeReader } from "@sluice/sluice";
 *
 * using reader = PipeReader.from(["one\ntw", "o\n"]);
 * for (let done = false; !done;) {
 *   const { buffer, isCompleted } = await reader.read();
 *   const end = buffer.lastIndexOf(10) + 1; // whole lines only
 *   console.log(new TextDecoder().decode(buffer.subarray(0, end)));
 *   reader.advance(end, buffer.length);
 *   done = isCompleted;
 * }
 * ```
 */
export class PipeReader {
  #channel: Channel;
  /** The length of the buffer that is lent out, or -1. */
  #lent = -1;
  #pending: PendingRead | undefined;
  #cancelsNext = false;
  #pace = new Pace();
  /** The bytes consumed since the pace was last told. */
  #work = 0;
  /** Reads wait for a turn of the event loop. */
  #isResting = false;

  /** Not for callers: use `new Pipe().reader` or {@link PipeReader.from}. */
  constructor(internal: unknown) {
    this.#channel = attach(this, internal, "new Pipe().reader or PipeReader.from(source)");
    this.#channel.wakeReader = () => this.#wake();
    offerAsSource(this, () => readerCursor(this, this.#channel));
  }

  /**
   * Makes a reader that pulls from `source` as reads ask for more. Cancelling it cancels the
   * source, unless `preventCancel` is set.
   */
  static from(source: ByteSource, options?: PipeOptions & { preventCancel?: boolean }): PipeReader {
    if (source instanceof PipeReader && options === undefined) return source;
    const channel = new Channel(options);
    feedFrom(channel, new BytePuller(openSource(source), options?.preventCancel));
    return new PipeReader(channel);
  }

  /**
   * Waits for something new and at least `min` bytes in all, or the end. With `orFlush` it also
   * returns at a flush. A `signal` rejects the call and loses nothing.
   */
  read(options?: { min?: number; orFlush?: boolean; signal?: AbortSignal }): Promise<ReadResult> {
    const { min = 1, orFlush = false, signal } = options ?? {};
    try {
      checkRange("min", min, 0, Infinity);
      this.#checkSize("A read of", min);
      signal?.throwIfAborted();
      this.#checkIdle();
      const result = this.#attempt(min, orFlush, true);
      if (result) return Promise.resolve(result);
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => {
      const unlisten = onAbort(signal, (reason) => this.#takePending().reject(reason));
      this.#pending = { min, orFlush, resolve, reject, unlisten };
      this.#starve();
    });
  }

  /** Returns what `read()` would if it need not wait, and otherwise `undefined`. */
  tryRead(): ReadResult | undefined {
    this.#checkIdle();
    return this.#attempt(1, false, false);
  }

  /**
   * Returns the buffer of the last read. The first `consumed` bytes are dropped, and the next read
   * waits for bytes past `examined`. That defaults to `consumed`, or to the whole buffer when
   * nothing was consumed.
   */
  advance(consumed: number, examined: number = consumed || this.#lent): void {
    const channel = this.#channel;
    if (this.#lent < 0) throw new TypeError("Cannot advance: expected a read first");
    checkRange("consumed", consumed, 0, this.#lent);
    checkRange("examined", examined, consumed, this.#lent);
    this.#checkSize("An unconsumed buffer of", examined - consumed);
    this.#lent = -1;
    if (channel.aborted || channel.canceled) return;
    channel.queue.pinned = undefined;
    this.#work += consumed;
    channel.queue.start += consumed;
    channel.published -= consumed;
    channel.examined = examined - consumed;
    channel.wakeWriter();
  }

  /** Makes the waiting read, or else the next one, resolve with `isCanceled`. No byte is lost. */
  cancelPendingRead(): void {
    this.#cancelsNext = true;
    this.#wake();
  }

  /** Stops reading. Later writes resolve with `isCompleted`, or reject if there is a `reason`. */
  cancel(reason?: unknown): void {
    this.#channel.cancel(reason);
  }

  /** Cancels the reader. */
  [DISPOSE](): void {
    this.cancel();
  }

  #checkSize(subject: string, size: number): void {
    const limit = this.#channel.maxBufferSize;
    if (size > limit) {
      throw new LimitError(`${subject} ${size} bytes`, { option: "maxBufferSize", limit });
    }
  }

  #checkIdle(): void {
    const channel = this.#channel;
    if (this.#pending) throw new TypeError("Cannot read: another read is still waiting");
    if (this.#lent >= 0 && !channel.aborted && !channel.canceled) {
      throw new TypeError("Cannot read: expected advance() after the last read");
    }
  }

  /** With `mayWait`, it also comes up short while a batch gathers or the event loop has its turn. */
  #attempt(min: number, orFlush: boolean, mayWait: boolean): ReadResult | undefined {
    const channel = this.#channel;
    for (;;) {
      if (channel.aborted) throw channel.aborted.reason;
      if (channel.canceled) {
        throw channel.canceled.reason ?? abortError("The pipe's reader was cancelled");
      }
      if (mayWait && !this.#cancelsNext && (channel.batchRoom > 0 || this.#rests())) {
        return undefined;
      }
      const { published, hasNewFlush } = channel;
      const hasEnough = published >= min && (published > channel.examined || hasNewFlush);
      if (hasEnough || (orFlush && hasNewFlush) || channel.isClosed || this.#cancelsNext) {
        return this.#lend();
      }
      if (!channel.feed?.()) return undefined;
      this.#work += channel.published - published;
    }
  }

  #rests(): boolean {
    if (this.#isResting) return true;
    const turn = this.#pace.spend(this.#work + CALL_COST);
    this.#work = 0;
    if (!turn) return false;
    this.#channel.isStarved = false;
    turn.then(() => {
      this.#isResting = false;
      this.#wake();
      this.#starve();
    });
    return this.#isResting = true;
  }

  /** Lets the writer go on, if a read waits for it. */
  #starve(): void {
    if (!this.#pending || this.#isResting) return;
    this.#channel.isStarved = true;
    this.#channel.wakeWriter();
  }

  #lend(): ReadResult {
    const channel = this.#channel;
    const queue = channel.queue;
    const result = {
      buffer: queue.bytes.subarray(queue.start, queue.start + channel.published),
      isFlush: channel.hasNewFlush,
      isCompleted: channel.isClosed,
      isCanceled: this.#cancelsNext,
    };
    queue.pinned = queue.bytes;
    this.#lent = channel.published;
    channel.hasNewFlush = this.#cancelsNext = false;
    return result;
  }

  #takePending(): PendingRead {
    const pending = this.#pending!;
    this.#pending = undefined;
    this.#channel.isStarved = false;
    pending.unlisten();
    return pending;
  }

  #wake(): void {
    const pending = this.#pending;
    if (!pending) return;
    // A source that fails inside `#attempt` wakes the reader again, which settles the read first.
    try {
      const result = this.#attempt(pending.min, pending.orFlush, true);
      if (result) this.#takePending().resolve(result);
    } catch (error) {
      if (this.#pending) this.#takePending().reject(error);
    }
  }
}
