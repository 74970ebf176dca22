import type { Cursor } from "../../../io/source.ts";
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { BUSY, FAILED, refusals } from "../tokens/grammar.ts";
import type { IdleFlush } from "../output/idle_flush.ts";
import type { TokenWriter } from "../tokens/token_writer.ts";
import { Ancestors } from "./ancestors.ts";
import { release } from "./release.ts";

/**
 * The writing of one value that may have to wait. It yields a task to have that run first, or a
 * promise to get its result. Tasks stand on a list, not on the call stack, so depth costs nothing
 * and a value that never waits is written synchronously.
 */
export type Task = Generator<Task | PromiseLike<unknown>, void, unknown>;

/** One call of `value` or `write`. A converter's calls are jobs inside the job that called it. */
interface Job {
  root: unknown;
  tasks: Task[];
  canWait: boolean;
  /** The writer's state, while it is locked. */
  state: number | undefined;
  done: Promise<void> | undefined;
  reject(reason: unknown): void;
  resume(result: unknown): void;
}

/** Runs tasks, and keeps all that must be let go of if one fails. */
export class TaskRunner {
  readonly tokens: TokenWriter;
  /** Whether the task that is running may yield a promise. */
  canWait = false;
  /** Whether a failure releases the sources that were not reached. */
  releasesSources = true;
  #idle: IdleFlush;
  #abort: (reason: unknown) => void;
  #jobs: Job[] = [];
  /** Whether the wait that a task is about to yield keeps all others from the writer. */
  #locks = true;
  /** How to stop each source that is open. */
  #openSources: Pick<Cursor, "cancel">[] = [];
  #ancestors: Ancestors | undefined;

  constructor(tokens: TokenWriter, idle: IdleFlush, abort: (reason: unknown) => void) {
    this.tokens = tokens;
    this.#idle = idle;
    this.#abort = abort;
  }

  /** The job that a converter began and has not waited for. */
  unfinishedAbove(jobCount: number): Promise<void> | undefined {
    return this.#jobs[jobCount]?.done;
  }

  get jobCount(): number {
    return this.#jobs.length;
  }

  /** Begins `value`, and refuses it if it is inside itself. `keys` are its own, if known. */
  enter(value: object, keys?: string[]): void {
    if ((this.#ancestors ??= new Ancestors()).push(value, keys)) return;
    throw new TypeError(`Cannot write a circular value: ${this.tokens.where()} contains itself`);
  }

  leave(): void {
    this.#ancestors?.pop();
  }

  /** Has a failure stop `source`, until `forgetSource`. The last one in is the first out. */
  stopOnFailure(source: Pick<Cursor, "cancel">): void {
    if (this.tokens.state === FAILED) source.cancel(this.tokens.failure.reason);
    else this.#openSources.push(source);
  }

  forgetSource(): void {
    this.#openSources.pop();
  }

  /** Stops the sources in a `value` that a failure keeps from being written. */
  drop(value: unknown, reason: unknown): void {
    if (this.releasesSources) release([value], reason);
  }

  /** The error for `what`, which takes a wait, in a call that can't wait. */
  refuseWait(what: string): unknown {
    return this.tokens.refuse(`wait for ${what} in value()`, "use write() instead");
  }

  checkCanWait(what: string): void {
    if (!this.canWait) throw this.refuseWait(what);
  }

  /** What a task must yield between two steps, if the output or the event loop is due. */
  pause(): Promise<unknown> | undefined {
    if (!this.canWait) return undefined;
    const { output } = this.tokens;
    // A converter may call `write` inside `value`, which could not wait for the turn.
    let wait: Promise<unknown> | undefined = this.#jobs[0]?.canWait
      ? output.countStep()
      : undefined;
    const flush = output.isFlushDue ? output.startFlush() : undefined;
    if (flush) wait = wait ? Promise.all([wait, flush]) : flush;
    if (wait) this.#ancestors?.glance();
    return wait;
  }

  /** A wait for a source. Only a converter may use the writer meanwhile. */
  waitFor(promise: PromiseLike<unknown>, locks = true): PromiseLike<unknown> {
    this.#ancestors?.search();
    this.#idle.beginWait();
    this.#locks = locks;
    return promise;
  }

  /** Runs what `begin` returns for `root`. Returns a promise only if that had to wait. */
  run(root: unknown, canWait: boolean, begin: () => Task | undefined): Promise<void> | undefined {
    const { tokens } = this;
    const { state, output: { length } } = tokens;
    const couldWait = this.canWait;
    this.canWait = canWait;
    let job: Job | undefined;
    try {
      const task = begin();
      if (!task) return undefined;
      job = {
        root,
        tasks: [task],
        canWait,
        state: undefined,
        done: undefined,
        reject: ignore,
        resume: ignore,
      };
      this.#jobs.push(job);
      const wait = this.#advance(job, undefined);
      return wait && this.#continueLater(job, wait);
    } catch (error) {
      const isUntouched = tokens.state === state && tokens.output.length === length && !job;
      if (refusals.delete(error as object) && isUntouched) throw error;
      this.#abort(error);
      this.drop(root, error);
      throw error;
    } finally {
      this.canWait = couldWait;
    }
  }

  /** Drops every job and lets go of every source. */
  fail(reason: unknown): void {
    const jobs = this.#jobs.splice(0);
    const ancestors = this.#ancestors?.values ?? [];
    this.#ancestors = undefined;
    for (const job of jobs) {
      job.tasks.length = 0;
      job.reject(reason);
    }
    for (const source of this.#openSources.splice(0)) source.cancel(reason);
    if (this.releasesSources) release([...ancestors, ...jobs.map((job) => job.root)], reason);
  }

  #continueLater(job: Job, first: PromiseLike<unknown>): Promise<void> {
    return job.done = new Promise((resolve, reject) => {
      const onError = (error: unknown): void => {
        if (job.tasks.length > 0) this.#abort(error);
      };
      const listen = (wait: PromiseLike<unknown>): void => {
        Promise.resolve(wait).then(job.resume, onError);
      };
      job.reject = reject;
      job.resume = (result) => {
        // A row that arrives after the failure may hold sources too.
        if (job.tasks.length === 0) return this.#releaseLate(result);
        this.#idle.endWait();
        this.canWait = job.canWait;
        if (job.state !== undefined) this.tokens.state = job.state;
        try {
          const wait = this.#advance(job, result);
          if (wait) listen(wait);
          else resolve();
        } catch (error) {
          refusals.delete(error as object);
          this.#abort(error);
        }
      };
      listen(first);
    });
  }

  #releaseLate(result: unknown): void {
    this.drop(result, this.tokens.failure.reason);
  }

  /** Runs `job` until it ends, or until it must wait for what this returns. */
  #advance(job: Job, input: unknown): PromiseLike<unknown> | undefined {
    const { tasks } = job;
    const { tokens } = this;
    while (tasks.length > 0) {
      this.#locks = true;
      const { done, value } = tasks[tasks.length - 1]!.next(input);
      input = undefined;
      if (tokens.state === FAILED) {
        if (isThenable(value)) value.then((result) => this.#releaseLate(result), ignore);
        throw tokens.failure.reason;
      }
      if (done) {
        tasks.pop();
      } else if (isThenable(value)) {
        job.state = this.#locks ? tokens.state : undefined;
        if (this.#locks) tokens.state = BUSY;
        return value;
      } else {
        tasks.push(value);
      }
    }
    this.#jobs.pop();
    if (this.#jobs.length === 0) this.#idle.stop();
    else if (job.done) this.#idle.beginWait();
    return undefined;
  }
}
