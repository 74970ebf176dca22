import type { BufferWriter } from "../../bytes/buffer_writer.ts";
import { abortError, ignore, onAbort } from "../../bytes/settle.ts";
import { channelOf } from "../../pipe/channel.ts";
import { cancelReason } from "../../pipe/faces.ts";
import { PipeWriter } from "../../pipe/pipe_writer.ts";
import type { ByteSink } from "../../io/types.ts";
import { BUSY, CLOSED, FAILED, FINISHED, refusals, ROOT } from "./tokens/grammar.ts";
import { IdleFlush } from "./tokens/idle_flush.ts";
import { toSettings, type WriteOptions } from "./tokens/options.ts";
import { Output } from "./tokens/output.ts";
import { TaskRunner } from "./values/task_runner.ts";
import { TokenWriter } from "./tokens/token_writer.ts";

/** The life of a writer around its tokens: its output, its signal, and each way that it can end. */
export class WriterLifecycle {
  readonly tokens: TokenWriter;
  readonly idle: IdleFlush;
  readonly runner: TaskRunner;
  /** Tells an open segment stream of a failure. */
  onFailure: (reason: unknown) => void = ignore;
  #signal: AbortSignal | null | undefined;
  /** Whether closing leaves a supplied pipe open. */
  #keepsPipe: boolean;
  #unlisten: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  #isClosed = false;

  constructor(target: ByteSink | BufferWriter, options: WriteOptions & { preventClose?: boolean }) {
    const settings = toSettings(options);
    const { preventClose = false } = options;
    const isBuffer = typeof (target as BufferWriter | undefined)?.getBuffer === "function";
    const pipe = target instanceof PipeWriter
      ? target
      : isBuffer
      ? undefined
      : PipeWriter.to(target as ByteSink, { preventClose });
    const output = new Output(pipe ?? target as BufferWriter, pipe);
    output.onProgress = settings.onProgress;
    output.statedLength = settings.statedLength;
    const abort = (reason: unknown): void => this.abort(reason);
    this.tokens = new TokenWriter(output, settings);
    this.idle = new IdleFlush(output, abort);
    this.runner = new TaskRunner(this.tokens, this.idle, abort);
    this.#signal = options.signal;
    this.#keepsPipe = preventClose && pipe === target;
    this.#listen();
  }

  /** Passes on the error of a call, and aborts unless the call was only refused. */
  failed(error: unknown): unknown {
    if (!refusals.delete(error as object)) this.abort(error);
    return error;
  }

  async flush(options?: { signal?: AbortSignal }): Promise<void> {
    const { tokens } = this;
    if (tokens.state >= CLOSED) throw this.failed(tokens.refuse("flush"));
    const wasListening = this.#listen();
    try {
      if (tokens.state === FINISHED) tokens.output.checkLength(true);
      const turn = tokens.output.giveWay();
      await tokens.output.flush(options);
      if (turn) await this.#resumeAfter(turn);
    } catch (error) {
      const isOwnSignal = options?.signal?.aborted && error === options.signal.reason;
      throw isOwnSignal ? error : this.failed(error);
    } finally {
      if (!wasListening && tokens.state === FINISHED && !this.#closing) this.#stopListening();
    }
  }

  /** What a loop of small calls must wait for, if the output or the event loop is due. */
  pause(): Promise<void> | undefined {
    const { output } = this.tokens;
    if (output.isFlushDue) return this.flush();
    try {
      const turn = output.giveWay();
      return turn && this.#resumeAfter(turn);
    } catch (error) {
      throw this.failed(error);
    }
  }

  end(): void {
    const { tokens } = this;
    if (!tokens.isWhole) throw tokens.refuse("end the document");
    tokens.output.checkLength(true);
    tokens.output.commit();
    tokens.state = FINISHED;
    this.idle.stop();
    tokens.output.reportProgress();
    this.#stopListening();
  }

  reset(): void {
    const { tokens } = this;
    const { output, state } = tokens;
    const isUntouched = state === ROOT && output.length === 0;
    // What a pipe has been given can't be taken back, but the owner of a buffer can clear it.
    const mayAbandon = !output.pipe && state !== CLOSED && state !== BUSY &&
      this.runner.jobCount === 0;
    if (!tokens.isWhole && !isUntouched && !mayAbandon) throw tokens.refuse("reset");
    if (tokens.isWhole) output.commit();
    output.restart();
    tokens.segments = undefined;
    tokens.restart();
    this.#closing = undefined;
    this.#listen();
  }

  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  abort(reason: unknown = abortError("The JSON writer was aborted")): void {
    const { tokens } = this;
    if (tokens.state === FAILED || this.#isClosed) return;
    tokens.state = FAILED;
    tokens.failure = reason;
    tokens.segments = undefined;
    tokens.output.drop();
    tokens.output.flushAt = 0;
    this.#stopListening();
    this.idle.stop();
    tokens.output.pipe?.abort(reason);
    this.runner.fail(reason);
    this.onFailure(reason);
  }

  async #resumeAfter(turn: Promise<void>): Promise<void> {
    await turn;
    if (this.tokens.state === FAILED) throw this.tokens.failure;
  }

  async #close(): Promise<void> {
    const { tokens } = this;
    const { pipe } = tokens.output;
    try {
      if (!tokens.isWhole) throw tokens.refuse("close an unfinished document");
      this.end();
      this.#listen();
      if (tokens.state === FAILED) throw tokens.failure;
      tokens.state = CLOSED;
      await (this.#keepsPipe ? tokens.output.flush() : pipe?.close());
      this.#isClosed = true;
      this.#stopListening();
    } catch (error) {
      refusals.delete(error as object);
      this.abort(error);
      throw error;
    }
  }

  /** Listens only while a document is under way, so that a writer left after `end` leaks nothing. */
  #listen(): boolean {
    const { pipe } = this.tokens.output;
    const signal = this.#signal;
    if (this.#unlisten || (!pipe && !signal)) return true;
    if (signal?.aborted) this.abort(signal.reason);
    if (this.tokens.state === FAILED) return true;
    const offSignal = onAbort(signal, (reason) => this.abort(reason));
    const offPipe = pipe && channelOf(pipe).onStop((reason) => this.abort(cancelReason(reason)));
    this.#unlisten = () => {
      offSignal();
      offPipe?.();
    };
    if (this.tokens.state === FAILED) this.#stopListening();
    return false;
  }

  #stopListening(): void {
    this.#unlisten?.();
    this.#unlisten = undefined;
  }
}
