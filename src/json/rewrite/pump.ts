import { ignore } from "../../bytes/settle.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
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
  #driver: InputDriver;
  #draft: Draft;
  #job: Job;
  #status: Status = PAUSED;
  #isOver = false;
  /** The failure, which waits behind the output that came before it. */
  #failure: { reason: unknown } | undefined;
  #sentAt = 0;

  constructor(driver: InputDriver, draft: Draft, job: Job) {
    this.#driver = driver;
    this.#draft = draft;
    this.#job = job;
  }

  /** The next chunk, *borrowed* until the next call, or `undefined` at the end. */
  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const driver = this.#driver;
    const draft = this.#draft;
    while (!this.#isOver) {
      try {
        const pending = this.#proceed();
        const chunk = draft.isFull || (pending && this.#mayBeLong()) ? draft.take() : undefined;
        if (chunk) return chunk;
        if (pending) await pending;
        if (pending === this.#status) this.#status = PAUSED;
      } catch (error) {
        driver.fail(error);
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
    this.#driver.fail(reason);
  }

  /** Does the next stretch of work, or returns what must be awaited before it. */
  #proceed(): Promise<void> | undefined {
    const driver = this.#driver;
    const job = this.#job;
    driver.check();
    if (typeof this.#status !== "number") return this.#status;
    if (driver.turn) return driver.turn;
    if (this.#status === NEEDS_INPUT && !driver.advance(job.keepFrom)) {
      if (!driver.cursor.isFinished) return driver.pending;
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
    if (status === PAUSED) driver.spend(STEP_SIZE);
    else if (status !== NEEDS_INPUT) this.#isOver = true;
  }

  /** Whether the wait that begins is a reason to hand on what is ready. */
  #mayBeLong(): boolean {
    if (this.#driver.isWaiting || this.#job.isStreaming) return true;
    if (typeof this.#status === "number") return false;
    const now = performance.now();
    if (Math.abs(now - this.#sentAt) < LINGER_MILLISECONDS) return false;
    this.#sentAt = now;
    return true;
  }
}
