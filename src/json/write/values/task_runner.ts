import type { Cursor } from "../../../io/source.ts";
import { ignore, isThenable } from "../../../bytes/settle.ts";
import { BUSY, FAILED, refusals } from "../tokens/grammar.ts";
import type { IdleFlush } from "../tokens/idle_flush.ts";
import type { TokenWriter } from "../tokens/token_writer.ts";
import { GLANCE, release, SEARCH, watch } from "./unreached.ts";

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
  /** How to let go of each source that is open. */
  readonly cursors: Pick<Cursor, "cancel">[] = [];
  /** Whether a failure releases the sources that were not reached. */
  releases = true;
  #idle: IdleFlush;
  #abort: (reason: unknown) => void;
  #jobs: Job[] = [];
  #locks = true;
  /** The objects that are being written, outermost first. */
  #ancestors: object[] = [];
  #ancestorSet: Set<object> | undefined;
  /** How many of those have had each kind of look for promises. */
  #glanced = 0;
  #searched = 0;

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

  /** Begins `value`, and refuses it if it is inside itself. */
  enter(value: object): void {
    const set = this.#ancestorSet ??= new Set();
    if (set.has(value)) {
      throw new TypeError(`Cannot write a circular value: ${this.tokens.where()} contains itself`);
    }
    set.add(value);
    this.#ancestors.push(value);
  }

  leave(): void {
    const value = this.#ancestors.pop();
    if (value) this.#ancestorSet!.delete(value);
    this.#glanced = Math.min(this.#glanced, this.#ancestors.length);
    this.#searched = Math.min(this.#searched, this.#ancestors.length);
  }

  /** Whether a task should yield `flush()` before it writes more. */
  get needsFlush(): boolean {
    const { output } = this.tokens;
    return output.at >= output.flushAt && this.canWait;
  }

  /** A wait for the output. */
  flush(): Promise<void> {
    if (this.#glanced < this.#ancestors.length) {
      watch(this.#ancestors.slice(this.#glanced), GLANCE);
      this.#glanced = this.#ancestors.length;
    }
    return this.tokens.output.flush();
  }

  /** A wait for a source. Only a converter may use the writer meanwhile. */
  waitFor(promise: PromiseLike<unknown>, locks = true): PromiseLike<unknown> {
    if (this.#searched < this.#ancestors.length) {
      watch(this.#ancestors.slice(this.#searched), SEARCH);
      this.#glanced = this.#searched = this.#ancestors.length;
    }
    this.#idle.wait();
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
      if (this.releases) release([root], error);
      throw error;
    } finally {
      this.canWait = couldWait;
    }
  }

  /** Drops every job and lets go of every source. */
  fail(reason: unknown): void {
    const jobs = this.#jobs.splice(0);
    const ancestors = this.#ancestors.splice(0);
    this.#ancestorSet = undefined;
    this.#glanced = this.#searched = 0;
    for (const job of jobs) {
      job.tasks.length = 0;
      job.reject(reason);
    }
    for (const cursor of this.cursors.splice(0)) cursor.cancel(reason);
    if (this.releases) release([...ancestors, ...jobs.map((job) => job.root)], reason);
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
        this.#idle.isWaiting = false;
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
    if (this.releases) release([result], this.tokens.failure);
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
        throw tokens.failure;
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
    else if (job.done) this.#idle.wait();
    return undefined;
  }
}
