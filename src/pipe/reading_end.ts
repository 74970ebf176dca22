import { checkRange } from "../bytes/arguments.ts";
import { checkOptions } from "../bytes/check_options.ts";
import { DISPOSE } from "../bytes/dispose.ts";
import { LimitError } from "../bytes/limit_error.ts";
import { onAbort } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import { OPEN_READER } from "../io/adapter_keys.ts";
import type { SourceCursor } from "../io/cursor.ts";
import { cancelReason, type Channel, checkChannel, GET_CHANNEL } from "./channel.ts";
import { readerCursor } from "./reader_cursor.ts";
import type { ReadResult } from "./types.ts";

interface PendingRead {
  min: number;
  orFlush: boolean;
  resolve(result: ReadResult): void;
  reject(reason: unknown): void;
  unlisten(): void;
}

const READ_OPTIONS = ["min", "orFlush", "signal"];
/** `Pace` counts each read as this many bytes of work. */
const CALL_COST = 32;
const NOT_LENT = -1;

/**
 * Implements the interface in `pipe_reader.ts`, which documents each method. A reader is in one of
 * three states: idle, waiting with one pending read, or waiting for `advance` after a read.
 */
class PipeReader {
  #channel: Channel;
  /** Asks the source for more bytes, if the reader was made from one. See `pullFromSource`. */
  #pull: (() => boolean) | undefined;
  #pending: PendingRead | undefined;
  /** The length of the buffer that the last read returned, or `NOT_LENT` after `advance`. */
  #lent = NOT_LENT;
  /** The `min` of the last read that resolved. */
  #lastMin = 1;
  /** Whether the next read to return must report `isCanceled`. */
  #cancelsNext = false;
  #pace = new Pace();
  /** The bytes consumed, or pulled from the source, since the last call of `#pace.spend`. */
  #work = 0;
  /** Whether reads are held back until the event loop has had a turn. */
  #isYielding = false;

  constructor(channel: unknown, pull?: () => boolean) {
    this.#channel = checkChannel(channel, "new Pipe().reader or PipeReader.from(source)");
    this.#pull = pull;
    this.#channel.connectReader(() => this.#wake());
  }

  read(options?: { min?: number; orFlush?: boolean; signal?: AbortSignal }): Promise<ReadResult> {
    const { min = 1, orFlush = false, signal } = options ?? {};
    try {
      if (options) checkOptions(options, READ_OPTIONS);
      checkRange("min", min, 0, Infinity);
      this.#checkSize("A read of", min);
      if (signal) signal.throwIfAborted();
      this.#checkIdle();
      const result = this.#poll(min, orFlush, true);
      if (result) return Promise.resolve(result);
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => {
      const unlisten = onAbort(signal, (reason) => this.#takePending().reject(reason));
      this.#pending = { min, orFlush, resolve, reject, unlisten };
      this.#resumeWriter();
    });
  }

  tryRead(): ReadResult | undefined {
    this.#checkIdle();
    return this.#poll(1, false, false);
  }

  advance(consumed: number, examined: number = consumed || this.#lent): void {
    if (this.#lent === NOT_LENT) throw new TypeError("Cannot advance: expected a read first");
    checkRange("consumed", consumed, 0, this.#lent);
    checkRange("examined", examined, consumed, this.#lent);
    this.#checkSize("An unconsumed buffer of", examined - consumed);
    this.#lent = NOT_LENT;
    this.#work += consumed;
    this.#channel.consume(consumed, examined);
  }

  cancelPendingRead(): void {
    this.#cancelsNext = true;
    this.#wake();
  }

  cancel(reason?: unknown): void {
    this.#channel.cancel(reason);
  }

  [DISPOSE](): void {
    this.cancel();
  }

  [GET_CHANNEL](): Channel {
    return this.#channel;
  }

  [OPEN_READER](): SourceCursor {
    return readerCursor(this, this.#channel);
  }

  #checkSize(subject: string, size: number): void {
    const limit = this.#channel.maxBufferSize;
    if (size > limit) {
      throw new LimitError(`${subject} ${size} bytes`, { option: "maxBufferSize", limit });
    }
  }

  #checkIdle(): void {
    if (this.#pending) throw new TypeError("Cannot read: another read is still waiting");
    if (this.#lent !== NOT_LENT && !this.#channel.isStopped) {
      throw new TypeError("Cannot read: expected advance() after the last read");
    }
  }

  /**
   * Returns the result of a read, or `undefined` if the read must wait. `mayWait` adds two reasons
   * to wait: the writer has a batch of small writes open, or it is time to yield to the event loop.
   */
  #poll(min: number, orFlush: boolean, mayWait: boolean): ReadResult | undefined {
    const channel = this.#channel;
    for (;;) {
      if (channel.stoppedBy === "writer") throw channel.stopReason;
      if (channel.stoppedBy === "reader") throw cancelReason(channel.stopReason);
      if (this.#cancelsNext) return this.#lend(min);
      if (mayWait && (channel.isBatching || this.#mustYield())) return undefined;
      const { published, hasNewFlush } = channel;
      const hasMin = published >= min;
      const hasNewInput = channel.unexamined > 0 || hasNewFlush;
      if ((hasMin && hasNewInput) || (orFlush && hasNewFlush) || channel.isClosed) break;
      if (!this.#pull?.()) {
        // If `min` has grown since the last read, don't wait for unexamined bytes. A parser may
        // examine a whole message, find its length, and then ask for that many bytes.
        if (hasMin && (min > this.#lastMin || min === 0)) break;
        return undefined;
      }
      this.#work += channel.published - published;
    }
    return this.#lend(min);
  }

  /** Whether it is time to yield to the event loop. If so, the read is retried after the yield. */
  #mustYield(): boolean {
    if (this.#isYielding) return true;
    const turn = this.#pace.spend(this.#work + CALL_COST);
    this.#work = 0;
    if (!turn) return false;
    this.#channel.setReaderWaiting(false);
    turn.then(() => {
      this.#isYielding = false;
      this.#wake();
      this.#resumeWriter();
    });
    return this.#isYielding = true;
  }

  /** Resumes a paused writer, if a read is waiting for its bytes. */
  #resumeWriter(): void {
    if (this.#pending && !this.#isYielding) this.#channel.setReaderWaiting(true);
  }

  #lend(min: number): ReadResult {
    const result = this.#channel.lendPublished(this.#cancelsNext);
    this.#lent = this.#channel.published;
    this.#lastMin = min || 1;
    this.#cancelsNext = false;
    return result;
  }

  #takePending(): PendingRead {
    const pending = this.#pending!;
    this.#pending = undefined;
    this.#channel.setReaderWaiting(false);
    pending.unlisten();
    return pending;
  }

  #wake(): void {
    const pending = this.#pending;
    if (!pending) return;
    try {
      const result = this.#poll(pending.min, pending.orFlush, true);
      if (result) this.#takePending().resolve(result);
    } catch (error) {
      // If the source failed in `#poll`, a nested call of `#wake` has rejected the read already.
      if (this.#pending) this.#takePending().reject(error);
    }
  }
}

// The class keeps the public name, which is what `console.log` and stack traces show.
export { PipeReader as ReadingEnd };
