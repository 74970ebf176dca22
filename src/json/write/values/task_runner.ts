import { isOneShot, openCursor, openSource, type SourceCursor } from "../../../io/source.ts";
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { BUSY, FAILED, refusals } from "../tokens/grammar.ts";
import type { WaitFlush } from "../output/wait_flush.ts";
import type { TokenWriter } from "../tokens/token_writer.ts";
import { Ancestors } from "./ancestors.ts";
import { cancelAllUnwritten } from "./cancel_unwritten.ts";
import { type Embedding, isSpent, spent, takesItems } from "./embedding.ts";

/**
 * A generator that writes one value, and may have to wait. `yield promise` acts like `await`, and
 * `yield task` runs that task to its end. Tasks have two advantages over async functions: deep
 * nesting uses no call stack, and a value that needs no wait is written synchronously.
 */
export type Task = Generator<Task | PromiseLike<unknown>, void, unknown>;

/**
 * One call of `JsonWriter`'s `value` or `write`. Calls nest when a *converter* (a user's
 * `writeJson` method) makes calls of its own.
 */
interface WriteCall {
  root: unknown;
  /** The tasks that have begun and not ended, innermost last. */
  tasks: Task[];
  canWait: boolean;
  /** The call's promise, and the function that rejects it. Both are set at the first wait. */
  done: Promise<void> | undefined;
  reject(reason: unknown): void;
}

/** Runs tasks, and tracks the sources that must be cancelled if a task fails. */
export class TaskRunner {
  readonly tokens: TokenWriter;
  /** Whether the task that is running may yield a promise. */
  canWait = false;
  /** Whether a failure cancels the sources that were not reached. */
  cancelsUnwritten = true;
  #waitFlush: WaitFlush;
  #abort: (reason: unknown) => void;
  #calls: WriteCall[] = [];
  #isWaitingForConverter = false;
  /** The sources that are open, innermost last. */
  #openSources: Pick<SourceCursor, "cancel">[] = [];
  #ancestors: Ancestors | undefined;

  constructor(tokens: TokenWriter, waitFlush: WaitFlush, abort: (reason: unknown) => void) {
    this.tokens = tokens;
    this.#waitFlush = waitFlush;
    this.#abort = abort;
  }

  /**
   * The promise of a `write` that a converter began and did not await, if there is one. Pass the
   * `callCount` from before the converter was called.
   */
  unawaitedWrite(callCount: number): Promise<void> | undefined {
    return this.#calls[callCount]?.done;
  }

  /** The number of calls of `value` and `write` that are under way. */
  get callCount(): number {
    return this.#calls.length;
  }

  /** Enters the container `value`, or throws on a cycle. Pass its `keys` if they are known. */
  enter(value: object, keys?: string[]): void {
    if ((this.#ancestors ??= new Ancestors()).push(value, keys)) return;
    throw new TypeError(`Cannot write a circular value: ${this.tokens.where()} contains itself`);
  }

  leave(): void {
    this.#ancestors?.pop();
  }

  /**
   * Opens a source, which will be cancelled if the writer fails before `releaseSource`. Throws if
   * the source is used up, because a retry would otherwise write it as empty, with no error.
   */
  openSource(embedding: Embedding): SourceCursor {
    const { source, form, preventCancel } = embedding;
    if (isSpent(embedding)) {
      throw new TypeError(
        `Cannot write the source at ${this.tokens.where()}: it has been read or cancelled already`,
      );
    }
    const cursor = takesItems(form) ? openCursor(source as object) : openSource(source);
    if (isOneShot(source) && !preventCancel) spent.add(source);
    this.cancelOnFailure(preventCancel ? { cancel: () => cursor.release() } : cursor);
    return cursor;
  }

  /** Releases the innermost open source, which has been read to its end. */
  releaseSource(cursor: SourceCursor): void {
    this.forgetSource();
    cursor.release();
  }

  /** Pushes `source`, to be cancelled if the writer fails before `forgetSource` pops it. */
  cancelOnFailure(source: Pick<SourceCursor, "cancel">): void {
    if (this.tokens.state === FAILED) source.cancel(this.tokens.failure.reason);
    else this.#openSources.push(source);
  }

  forgetSource(): void {
    this.#openSources.pop();
  }

  /** Cancels the sources in `values`, which will not be written because of a failure. */
  cancelUnwritten(values: unknown[], reason: unknown): void {
    if (this.cancelsUnwritten) cancelAllUnwritten(values, reason);
  }

  /**
   * The error to throw when the synchronous `value()` reaches something that it would have to wait
   * for. `what` names that thing, such as "a promise".
   */
  refuseWait(what: string): unknown {
    return this.tokens.refuse(`wait for ${what} in value()`, "use write() instead");
  }

  checkCanWait(what: string): void {
    if (!this.canWait) throw this.refuseWait(what);
  }

  /** If a flush or an event-loop turn is due, starts it. The task must yield the result. */
  pause(): Promise<unknown> | undefined {
    if (!this.canWait) return undefined;
    const { output } = this.tokens;
    // Give the event loop a turn only if the outermost call can wait. It can't when a converter
    // calls `write` from inside the synchronous `value()`.
    let wait: Promise<unknown> | undefined = this.#calls[0]?.canWait
      ? output.countStep()
      : undefined;
    const flush = output.isFlushDue ? output.autoFlush() : undefined;
    if (flush) wait = wait ? Promise.all([wait, flush]) : flush;
    if (wait) this.#ancestors?.searchShort();
    return wait;
  }

  /** Prepares to wait for a source or a promise, and returns `promise` for the task to yield. */
  waitFor(promise: PromiseLike<unknown>): PromiseLike<unknown> {
    this.#ancestors?.searchLong();
    this.#waitFlush.beginWait();
    return promise;
  }

  /** Like `waitFor`, but the writer accepts calls during the wait. Throws inside `value()`. */
  waitForConverter(promise: PromiseLike<unknown>): PromiseLike<unknown> {
    this.checkCanWait("a converter");
    this.#isWaitingForConverter = true;
    return this.waitFor(promise);
  }

  /** Writes `root` with the task that `begin` returns. Returns a promise only if it must wait. */
  run(root: unknown, canWait: boolean, begin: () => Task | undefined): Promise<void> | undefined {
    const { tokens } = this;
    const { state, output: { length } } = tokens;
    const couldWait = this.canWait;
    this.canWait = canWait;
    let call: WriteCall | undefined;
    try {
      const task = begin();
      if (!task) return undefined;
      call = { root, tasks: [task], canWait, done: undefined, reject: ignore };
      this.#calls.push(call);
      const wait = this.#advance(call, undefined);
      return wait && this.#continueLater(call, wait);
    } catch (error) {
      // A refusal (the error for a call that is not allowed) leaves the writer usable, but only if
      // this call has written nothing yet. Any other error aborts the writer.
      const isUntouched = tokens.state === state && tokens.output.length === length && !call;
      if (refusals.delete(error as object) && isUntouched) throw error;
      this.#abort(error);
      this.cancelUnwritten([root], error);
      throw error;
    } finally {
      this.canWait = couldWait;
    }
  }

  /** Rejects every call and cancels every source. */
  fail(reason: unknown): void {
    const calls = this.#calls.splice(0);
    const ancestors = this.#ancestors?.values ?? [];
    this.#ancestors = undefined;
    for (const call of calls) {
      call.tasks.length = 0;
      call.reject(reason);
    }
    for (const source of this.#openSources.splice(0)) source.cancel(reason);
    this.cancelUnwritten([...ancestors, ...calls.map((call) => call.root)], reason);
  }

  /** Returns the promise of a `call` that must wait. `fail` can reject that promise at any time. */
  #continueLater(call: WriteCall, wait: PromiseLike<unknown>): Promise<void> {
    return call.done = new Promise((resolve, reject) => {
      call.reject = reject;
      this.#finish(call, wait, resolve);
    });
  }

  /** Alternates between waiting and running the tasks of `call`, until the call ends or fails. */
  async #finish(
    call: WriteCall,
    wait: PromiseLike<unknown> | undefined,
    onDone: () => void,
  ): Promise<void> {
    const { tokens } = this;
    try {
      while (wait) {
        // Refuse other calls during the wait, unless a converter needs the writer.
        const { state } = tokens;
        const isBusy = !this.#isWaitingForConverter;
        if (isBusy) tokens.state = BUSY;
        const result = await wait;
        // If no task is left, the writer failed during the wait.
        if (call.tasks.length === 0) return this.#cancelLateResult(result);
        if (isBusy) tokens.state = state;
        this.#waitFlush.endWait();
        this.canWait = call.canWait;
        wait = this.#advance(call, result);
      }
      onDone();
    } catch (error) {
      if (call.tasks.length > 0) this.#abort(error);
    }
  }

  /** Cancels the sources in a result that arrived after the writer had failed. */
  #cancelLateResult(result: unknown): void {
    this.cancelUnwritten([result], this.tokens.failure.reason);
  }

  /** Runs `call` until it ends or must wait. Returns the promise to wait for, if any. */
  #advance(call: WriteCall, input: unknown): PromiseLike<unknown> | undefined {
    const { tasks } = call;
    const { tokens } = this;
    while (tasks.length > 0) {
      this.#isWaitingForConverter = false;
      const { done, value } = tasks[tasks.length - 1]!.next(input);
      input = undefined;
      if (tokens.state === FAILED) {
        if (isThenable(value)) value.then((result) => this.#cancelLateResult(result), ignore);
        throw tokens.failure.reason;
      }
      if (done) tasks.pop();
      else if (isThenable(value)) return value;
      else tasks.push(value);
    }
    this.#calls.pop();
    // Stop `#waitFlush` after the outermost call. After a converter's nested call that had to wait,
    // restart it: the outer call is still waiting for the converter.
    if (this.#calls.length === 0) this.#waitFlush.stop();
    else if (call.done) this.#waitFlush.beginWait();
    return undefined;
  }
}
