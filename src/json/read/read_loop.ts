import { FailureLatch } from "../../bytes/failure.ts";
import type { InputDriver } from "./input/input_driver.ts";

// Why a step has stopped.
export const DONE = 0;
export const NEEDS_INPUT = 1;
/** The step has done about `STEP_SIZE` of work, so it may be time to yield to the event loop. */
export const PAUSED = 2;
/** The next step can run at once, but the output so far should be delivered first. */
export const READY = 3;

/** One of the four constants above, or a promise to await before the next step. */
export type Status = number | Promise<void>;

/** The bytes of input that one step should cover at most. */
export const STEP_SIZE = 128 * 1024;

/** Synchronous work on a cursor's tokens, such as building values or copying them. */
export interface TokenConsumer {
  step(): Status;
  /** After a step returns `NEEDS_INPUT`: the offset of the first byte that is still needed. */
  readonly keepFrom: number;
}

/**
 * Runs a consumer step by step, and reads input or yields to the event loop between the steps. An
 * error cancels the source and ends the loop. The error is stored in `failure` and not thrown, so
 * that the caller can first deliver the earlier output.
 */
export class ReadLoop {
  readonly failure: FailureLatch = new FailureLatch();
  #driver: InputDriver;
  #consumer: TokenConsumer;
  #status = READY;
  /** The promise that the last step returned, until it has settled. */
  #blockedOn: Promise<void> | undefined;

  constructor(driver: InputDriver, consumer: TokenConsumer) {
    this.#driver = driver;
    this.#consumer = consumer;
  }

  /** Whether the consumer is done, the input has ended, or something has failed. */
  get isOver(): boolean {
    return this.#status === DONE;
  }

  /** Whether the loop is waiting for a promise that a step returned, as opposed to input. */
  get isBlocked(): boolean {
    return this.#blockedOn !== undefined;
  }

  /** What to await after `step` has returned false. It never rejects. */
  get pending(): Promise<void> | undefined {
    return this.#blockedOn ?? this.#driver.pending;
  }

  /** Like `pending.then(listener)`, but it saves a promise when the loop is waiting for input. */
  whenReady(listener: () => void): void {
    if (this.#driver.isWaiting && !this.isBlocked) this.#driver.onArrival(listener);
    else this.pending!.then(listener);
  }

  /**
   * Runs the next step. Returns false if `pending` must be awaited first. True does not mean
   * success: check `isOver` and `failure`.
   */
  step(): boolean {
    const driver = this.#driver;
    try {
      driver.check();
      if (this.isBlocked || driver.turn) return false;
      if (this.#status === NEEDS_INPUT && !driver.advance(this.#consumer.keepFrom)) {
        if (!driver.cursor.isFinished) return false;
        this.#status = DONE;
        return true;
      }
      const status = this.#consumer.step();
      if (typeof status !== "number") this.#block(status);
      else if ((this.#status = status) === PAUSED) driver.spend(STEP_SIZE);
    } catch (error) {
      this.#fail(error);
    }
    return true;
  }

  /** Runs all steps, and throws any failure. Returns a promise only if it has to wait. */
  runToEnd(): Promise<void> | undefined {
    while (!this.isOver) if (!this.step()) return this.#waitAndRun();
    this.failure.throwIfFailed();
  }

  async #waitAndRun(): Promise<void> {
    while (!this.isOver) if (!this.step()) await this.pending;
    this.failure.throwIfFailed();
  }

  #block(promise: Promise<void>): void {
    this.#status = READY;
    this.#blockedOn = promise.then(() => this.#blockedOn = undefined, (error) => this.#fail(error));
  }

  #fail(error: unknown): void {
    this.#status = DONE;
    this.failure.fail(error);
    this.#driver.fail(error);
  }
}
