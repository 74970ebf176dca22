import { abortError, detach, ignore } from "../bytes/settle.ts";
import { Pace } from "../bytes/turns.ts";
import type { Sink } from "../io/sink.ts";
import type { Channel } from "./channel.ts";

const MAX_CHUNK_SIZE = 262144;
/** `Pace` counts each call of a sink as this many bytes of work. */
const CALL_COST = 256;

/** Makes a sink the reading end of a channel: whatever is published is written to the sink. */
export class SinkDrain {
  /**
   * Resolves once the sink has taken all the bytes and has closed. With `preventClose`, the sink is
   * flushed instead of closed.
   */
  readonly closed: Promise<void>;
  #channel: Channel;
  #sink: Sink;
  #preventClose: boolean;
  #pace = new Pace();
  /** The callbacks of `whenDelivered` that have not been called yet. */
  #waiters: (() => void)[] = [];
  /** How many more bytes the sink must take before the newest waiter may be called. */
  #undelivered = 0;
  #isRunning = false;
  /** Whether `closed` has resolved. */
  #isFinished = false;
  #hasSinkFailed = false;
  /** Stops listening for the sink's failure. */
  #unwatch = ignore;
  #resolveClosed = ignore;

  constructor(channel: Channel, sink: Sink, preventClose: boolean) {
    this.#channel = channel;
    this.#sink = sink;
    this.#preventClose = preventClose;
    this.closed = new Promise((resolve, reject) => {
      this.#resolveClosed = resolve;
      channel.onStop((reason) => {
        if (this.#isFinished) return;
        // Abort the sink if the writer aborted. Also abort it if one of its own calls failed,
        // because it may still hold a file descriptor.
        if (channel.stoppedBy === "writer" || this.#hasSinkFailed) detach(() => sink.abort(reason));
        detach(this.#unwatch);
        reject(reason);
      });
    });
    this.closed.catch(ignore);
    channel.connectReader(() => this.#start());
    this.#unwatch = sink.watch?.(this.#fail) ?? ignore;
    if (!this.#isLive) detach(this.#unwatch);
  }

  /** Calls `callback` once the sink has all bytes published so far, unless the pipe stops first. */
  whenDelivered(callback: () => void): void {
    this.#undelivered = this.#channel.published;
    if (this.#isRunning && !this.#isFinished) this.#waiters.push(callback);
    else callback();
  }

  get #isLive(): boolean {
    return !this.#channel.isStopped && !this.#isFinished;
  }

  #fail = (reason: unknown): void => {
    if (!this.#isFinished) {
      this.#channel.cancel(reason ?? abortError("The sink closed before the end"));
    }
  };

  #start(): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.#run().catch((reason) => {
      this.#hasSinkFailed = true;
      this.#fail(reason);
    });
  }

  /**
   * Writes to the sink in rounds. A round covers only the bytes that were published when it began,
   * so a writer that keeps writing can't delay a flush.
   */
  async #run(): Promise<void> {
    const channel = this.#channel;
    const sink = this.#sink;
    while (this.#isLive) {
      const { published, hasNewFlush, isClosed } = channel;
      const waiters = this.#waiters.splice(0);
      if (published === 0 && !hasNewFlush && !isClosed && waiters.length === 0) break;
      const count = waiters.length > 0 && !isClosed ? this.#undelivered : published;
      if (count === published) channel.acknowledgeFlush();
      for (let left = count; left > 0 && this.#isLive;) {
        const chunk = this.#take(Math.min(left, MAX_CHUNK_SIZE));
        const work = chunk.length + CALL_COST;
        left -= chunk.length;
        await sink.write(chunk);
        const turn = this.#pace.spend(work);
        if (turn) await turn;
      }
      if (!this.#isLive) break;
      if (isClosed) await this.#finish();
      else if (hasNewFlush && sink.flush) await sink.flush();
      if (channel.isStopped && !this.#isFinished) break;
      for (const waiter of waiters) waiter();
    }
    this.#isRunning = false;
  }

  #take(count: number): Uint8Array<ArrayBuffer> {
    const chunk = this.#channel.peek().slice(0, count);
    this.#undelivered -= count;
    // Consume now, so that the writer can refill the pipe while the sink is busy with this chunk.
    this.#channel.consume(count, count);
    return chunk;
  }

  async #finish(): Promise<void> {
    const sink = this.#sink;
    await (this.#preventClose ? (sink.finish ?? sink.flush)?.() : sink.close());
    if (!this.#isLive) return;
    this.#isFinished = true;
    detach(this.#unwatch);
    for (const waiter of this.#waiters.splice(0)) waiter();
    this.#resolveClosed();
  }
}
