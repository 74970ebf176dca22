import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import { abortError, ignore, onAbort } from "../../bytes/settle.ts";
import { cancelReason } from "../../pipe/channel.ts";
import { WaitFlush } from "./output/wait_flush.ts";
import { Output } from "./output/output.ts";
import { BUSY, CLOSED, FAILED, FINISHED, refusals, ROOT } from "./tokens/grammar.ts";
import type { Settings } from "./tokens/options.ts";
import { TokenWriter } from "./tokens/token_writer.ts";
import { Serializer } from "./values/serializer.ts";
import { TaskRunner } from "./values/task_runner.ts";

/**
 * Makes the writer that is passed to converters. If the program imports `writeJson`, that is a full
 * `JsonWriter`. Otherwise it is the lifecycle itself: such a program's only converters are copies
 * of `as…` results, such as `{ ...asText(source) }`, and they call only `write`.
 */
let makeConverterWriter = (lifecycle: WriterLifecycle): object => lifecycle;

/** Lets `write_json.ts` supply `JsonWriter`, so that only bundles that need the class have it. */
export function setConverterWriter(make: (lifecycle: WriterLifecycle) => object): void {
  makeConverterWriter = make;
}

/**
 * The core of `JsonWriter`, `stringifyStream` and `jsonLength`. It connects a `TokenWriter` to its
 * output and its signal, and handles each way in which a document can end.
 */
export class WriterLifecycle {
  readonly tokens: TokenWriter;
  readonly waitFlush: WaitFlush;
  readonly runner: TaskRunner;
  /** The `JsonWriter` that converters receive. It is created when first needed. */
  writer: object | undefined;
  /** Called when the writer fails. `segment_stream.ts` sets it, to error its `WritableStream`. */
  onFailure: (reason: unknown) => void = ignore;
  #serializer: Serializer | undefined;
  /** Whether `close` only flushes the destination, and leaves it open. */
  #leavesOpen: boolean;
  /** Undoes `#listen`. It is `undefined` while the writer is not listening. */
  #unlisten: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  #hasClosed = false;

  constructor(target: BufferWriter, settings: Settings, leavesOpen = false) {
    const output = new Output(target);
    output.onProgress = settings.onProgress;
    output.statedLength = settings.statedLength;
    const abort = (reason: unknown): void => this.abort(reason);
    this.tokens = new TokenWriter(output, settings);
    this.waitFlush = new WaitFlush(output, abort);
    this.runner = new TaskRunner(this.tokens, this.waitFlush, abort);
    this.#leavesOpen = leavesOpen;
    this.#listen();
  }

  get serializer(): Serializer {
    return this.#serializer ??= new Serializer(
      this.runner,
      () => this.writer ??= makeConverterWriter(this),
    );
  }

  /**
   * Aborts the writer, unless `error` is a refusal: an error from a call that changed nothing.
   * Returns `error` for the caller to throw.
   */
  abortUnlessRefused(error: unknown): unknown {
    if (!refusals.delete(error as object)) this.abort(error);
    return error;
  }

  async write(value: unknown): Promise<void> {
    const done = this.serializer.run(value, true);
    if (done) await done;
    // A loop of small writes must also wait for the output, and yield to the event loop.
    const pause = this.pause();
    if (pause) await pause;
  }

  async flush(options?: { signal?: AbortSignal }): Promise<void> {
    if (options) checkOptions(options, ["signal"]);
    await this.#flush(() => this.tokens.output.flush(options), options?.signal);
  }

  /** Runs `flush`. An error aborts the writer, unless the caller's `signal` ended the wait. */
  async #flush(flush: () => Promise<void> | undefined, signal?: AbortSignal): Promise<void> {
    const { tokens } = this;
    if (tokens.state >= CLOSED) throw this.abortUnlessRefused(tokens.refuse("flush"));
    // After `end` the writer has stopped listening, so listen again just for this flush.
    const hasBegunListening = this.#listen();
    try {
      if (tokens.state === FINISHED) tokens.output.checkLength(true);
      const turn = tokens.output.countStep();
      await flush();
      if (turn) await turn;
      tokens.failure.throwIfFailed();
    } catch (error) {
      const isOwnSignal = signal?.aborted && error === signal.reason;
      throw isOwnSignal ? error : this.abortUnlessRefused(error);
    } finally {
      if (hasBegunListening && tokens.state === FINISHED && !this.#closing) this.#stopListening();
    }
  }

  /** Starts a flush or a yield to the event loop if either is due, and returns its promise. */
  pause(): Promise<void> | undefined {
    const { tokens } = this;
    if (tokens.output.isFlushDue) return this.#flush(() => tokens.output.autoFlush());
    try {
      return tokens.output.countStep()?.then(() => tokens.failure.throwIfFailed());
    } catch (error) {
      throw this.abortUnlessRefused(error);
    }
  }

  end(): void {
    const { tokens } = this;
    if (!tokens.isComplete) throw tokens.refuse("end the document");
    tokens.output.checkLength(true);
    tokens.output.commit();
    tokens.state = FINISHED;
    this.waitFlush.stop();
    tokens.output.reportProgress();
    this.#stopListening();
  }

  reset(): void {
    const { tokens } = this;
    const { output, state } = tokens;
    const isUntouched = state === ROOT && output.length === 0;
    // An unfinished document can be abandoned only if it was written to a plain buffer, because the
    // buffer's owner can clear the partial output.
    const mayAbandon = !output.destination && state !== CLOSED && state !== BUSY &&
      this.runner.callCount === 0;
    if (!tokens.isComplete && !isUntouched && !mayAbandon) throw tokens.refuse("reset");
    if (tokens.isComplete) output.commit();
    output.restart();
    tokens.restart();
    this.#closing = undefined;
    this.#listen();
  }

  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  abort(reason: unknown = abortError("The JSON writer was aborted")): void {
    const { tokens } = this;
    // Later calls rethrow `reason`. Unmark it, so that they don't mistake it for a refusal.
    refusals.delete(reason as object);
    if (this.#hasClosed || !tokens.fail(reason)) return;
    tokens.output.fail();
    this.#stopListening();
    this.waitFlush.stop();
    tokens.output.destination?.abort(reason);
    this.runner.fail(reason);
    this.onFailure(reason);
  }

  async #close(): Promise<void> {
    const { tokens } = this;
    try {
      if (!tokens.isComplete) throw tokens.refuse("close an unfinished document");
      this.end();
      this.#listen();
      tokens.failure.throwIfFailed();
      tokens.state = CLOSED;
      await (this.#leavesOpen ? tokens.output.flush() : tokens.output.destination?.close());
      this.#hasClosed = true;
      this.#stopListening();
    } catch (error) {
      this.abort(error);
      throw error;
    }
  }

  /**
   * Adds listeners that abort the writer when its signal aborts or its destination stops. Returns
   * whether this call added them. `end` removes the listeners, so a writer that is ended but never
   * closed leaks nothing.
   */
  #listen(): boolean {
    const { output: { destination }, settings: { signal } } = this.tokens;
    if (this.#unlisten || (!destination && !signal)) return false;
    if (signal && signal.aborted) this.abort(signal.reason);
    if (this.tokens.state === FAILED) return false;
    const offSignal = onAbort(signal, (reason) => this.abort(reason));
    const offStop = destination?.onStop((reason) => this.abort(cancelReason(reason)));
    this.#unlisten = () => {
      offSignal();
      offStop?.();
    };
    if (this.tokens.state === FAILED) this.#stopListening();
    return true;
  }

  #stopListening(): void {
    this.#unlisten?.();
    this.#unlisten = undefined;
  }
}
