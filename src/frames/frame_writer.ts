import { DISPOSE } from "../bytes/dispose.ts";
import { checkBytes } from "../bytes/arguments.ts";
import { PIECE_SIZE } from "../bytes/piece_size.ts";
import { NO_BYTES } from "../bytes/byte_queue.ts";
import { ignore, onAbort } from "../bytes/settle.ts";
import { cancelReason, type Channel, channelOf } from "../pipe/channel.ts";
import { PipeWriter } from "../pipe/pipe_writer.ts";
import type { ByteSink } from "../io/types.ts";
import type { FlushResult } from "../pipe/types.ts";
import { tooLarge } from "./frame_error.ts";
import { MAX_PREFIX_SIZE, type Prefix, writePrefix } from "./prefix.ts";
import type { PrefixFormat } from "./prefix_format.ts";
import { frameSettings } from "./settings.ts";
import type { FrameOptions } from "./types.ts";

const SETTLED = /* @__PURE__ */ Promise.resolve();

/**
 * The writer flushes after this many microtasks without a write. A chain of a few async generators
 * needs fewer microtasks than this to produce each frame, so its frames are still batched.
 */
const IDLE_TICKS = 16;

/**
 * Writes length-prefixed frames. Frames that are written back to back are sent as a batch. The last
 * batch is sent as soon as the writer is idle, so no frame waits for a `flush` or a timer.
 *
 * @example
 * ```ts
 * import { FrameWriter } from "@sluice/sluice";
 *
 * using frames = new FrameWriter(new WritableStream({ write: (chunk) => console.log(chunk) }));
 * await frames.write(Uint8Array.of(10, 20)); // [2, 0, 0, 0, 10, 20]
 * await frames.close();
 * ```
 */
export class FrameWriter {
  #output: PipeWriter;
  #channel: Channel;
  #prefix: Prefix | PrefixFormat;
  #limit: number;
  /** The microtasks left until the next flush, or 0 if none is scheduled. */
  #ticksLeft = 0;
  /** How many calls are waiting for the output. */
  #waiting = 0;
  #unlisten: () => void = ignore;

  /** Makes a writer to `output`. With `preventClose`, closing it leaves the output open. */
  constructor(output: ByteSink, options: FrameOptions & { preventClose?: boolean } = {}) {
    const { prefix, limit } = frameSettings(options, "preventClose");
    const { signal, preventClose } = options;
    this.#prefix = prefix;
    this.#limit = limit;
    this.#output = PipeWriter.to(output, preventClose ? { preventClose } : undefined);
    this.#channel = channelOf(this.#output);
    if (signal?.aborted) {
      this.abort(signal.reason);
    } else if (signal) {
      this.#unlisten = onAbort(signal, (reason) => this.abort(reason));
      this.#channel.onStop(this.#unlisten);
    }
  }

  /**
   * Writes `body` as one frame, and waits if the output is behind. `body` may be reused once the
   * call has settled. Frames are sent in the order of the calls, even if the calls are not awaited.
   */
  write(body: Uint8Array): Promise<void> {
    const output = this.#output;
    try {
      checkBytes("A frame's body", body);
      const length = body.length;
      if (length > this.#limit) {
        throw tooLarge(`A frame of ${length} bytes`, "maxFrameSize", this.#limit);
      }
      const prefix = this.#prefix;
      const isHuge = length > PIECE_SIZE;
      let rest = body;
      let start: number;
      let buffer: Uint8Array;
      if (typeof prefix === "string") {
        buffer = output.getBuffer(MAX_PREFIX_SIZE + (isHuge ? 0 : length));
        start = writePrefix(prefix, length, buffer, 0);
      } else {
        buffer = output.getBuffer(prefix.maxSize + (isHuge ? 0 : length));
        start = prefix.write(body, buffer);
        if (prefix.tagSize > 0) rest = body.subarray(prefix.tagSize);
      }
      if (!isHuge) buffer.set(rest, start);
      output.advance(isHuge ? start : start + rest.length);

      const isFirst = this.#ticksLeft === 0;
      this.#ticksLeft = IDLE_TICKS;
      if (isFirst) SETTLED.then(this.#tick);
      if (isHuge) return this.#wait(output.write(rest));
      // An empty write sends the batch. Do that at once for the first frame after an idle period.
      // To save calls to the sink, hold later frames until the batch is full or the output is
      // behind.
      if (isFirst || this.#waiting > 0 || output.needsFlush) {
        return this.#wait(output.write(NO_BYTES));
      }
      return SETTLED;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Sends all frames written so far, flushes the sink, and waits if the output is behind. */
  flush(): Promise<void> {
    return this.#wait(this.#output.flush());
  }

  /** Sends the remaining frames, closes the output, and waits until the sink has taken them all. */
  async close(): Promise<void> {
    try {
      const { stoppedBy, isClosed, stopReason } = this.#channel;
      if (stoppedBy === "reader" && !isClosed) throw cancelReason(stopReason);
      await this.#output.close();
    } finally {
      this.#unlisten();
    }
  }

  /** Fails the output with `reason`. Waiting calls reject, and so do later calls. */
  abort(reason?: unknown): void {
    this.#unlisten();
    this.#output.abort(reason);
  }

  /** Aborts the writer unless it was closed. */
  [DISPOSE](): void {
    if (!this.#channel.isClosed) this.abort();
  }

  async #wait(published: Promise<FlushResult>): Promise<void> {
    this.#waiting++;
    try {
      if ((await published).isCompleted) throw cancelReason(undefined);
    } finally {
      this.#waiting--;
    }
  }

  #tick = (): void => {
    if (--this.#ticksLeft > 0) SETTLED.then(this.#tick);
    // An error can be ignored here, because the caller's next call reports it.
    else this.#output.flush().catch(ignore);
  };
}
