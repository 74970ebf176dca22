import { ignore } from "../../bytes/settle.ts";
import type { Feed } from "../read/input/feed.ts";
import { STEP_SIZE } from "../read/values/plain_value.ts";
import type { Draft } from "./draft.ts";
import { NEEDS_INPUT, PAUSED, type Status } from "./layout.ts";

/** Synchronous work that reads from a cursor and writes to a draft. */
export interface Job {
  /** Does the next stretch. `WHOLE` ends the job before its input has ended. */
  step(): Status;
  /** The offset from which the cursor must keep the bytes, after a step that needs input. */
  readonly keepFrom: number;
  /** Whether what the step awaits is the next part of a value, which may be long in coming. */
  readonly isStreaming: boolean;
  /** Takes note that the input has ended, and was right. */
  finish(): void;
}

/** A caller's function that is awaited holds up the output before it by about this long at most. */
const LINGER_MILLISECONDS = 2;

/** Runs a job as its output is asked for: the thin layer that awaits. */
export class Pump {
  #feed: Feed;
  #draft: Draft;
  #job: Job;
  #status: Status = PAUSED;
  #isOver = false;
  /** The failure, which waits behind the output that came before it. */
  #failure: { reason: unknown } | undefined;
  #sentAt = 0;

  constructor(feed: Feed, draft: Draft, job: Job) {
    this.#feed = feed;
    this.#draft = draft;
    this.#job = job;
  }

  /** The next chunk, *borrowed* until the next call, or `undefined` at the end. */
  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const feed = this.#feed;
    const draft = this.#draft;
    while (!this.#isOver) {
      try {
        const pending = this.#proceed();
        const chunk = draft.isFull || (pending && this.#mayBeLong()) ? draft.take() : undefined;
        if (chunk) return chunk;
        if (pending) await pending;
        if (pending === this.#status) this.#status = PAUSED;
      } catch (error) {
        feed.fail(error);
        this.#failure = { reason: error };
        this.#isOver = true;
      }
    }
    const chunk = draft.take();
    if (!chunk && this.#failure) throw this.#failure.reason;
    return chunk;
  }

  /** Stops the job, and cancels the source. */
  cancel(reason: unknown): void {
    this.#feed.fail(reason);
  }

  /** Does the next stretch of work, or returns what must be awaited before it. */
  #proceed(): Promise<void> | undefined {
    const feed = this.#feed;
    const job = this.#job;
    feed.check();
    if (typeof this.#status !== "number") return this.#status;
    if (feed.turn) return feed.turn;
    if (this.#status === NEEDS_INPUT && !feed.advance(job.keepFrom)) {
      if (!feed.cursor.isFinished) return feed.pending;
      job.finish();
      return void (this.#isOver = true);
    }
    let status: Status;
    try {
      status = this.#status = job.step();
    } finally {
      this.#draft.settle();
    }
    if (typeof status !== "number") return (status.catch(ignore), status);
    if (status === PAUSED) feed.spend(STEP_SIZE);
    else if (status !== NEEDS_INPUT) this.#isOver = true;
  }

  /** Whether the wait that begins is a reason to hand on what is ready. */
  #mayBeLong(): boolean {
    if (this.#feed.isWaiting || this.#job.isStreaming) return true;
    if (typeof this.#status === "number") return false;
    const now = performance.now();
    if (Math.abs(now - this.#sentAt) < LINGER_MILLISECONDS) return false;
    this.#sentAt = now;
    return true;
  }
}
