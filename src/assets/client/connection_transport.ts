/**
 * The client's side of one connection. Requests are pipelined, and answers come back in the same
 * order.
 *
 * For back-pressure, the current answer is read only as its consumer asks for results. But that
 * consumer may itself be waiting for a later request, as with a `get` inside a loop over a `get`.
 * So while a later request is awaited, the current answer is read ahead into memory. If that takes
 * too much memory, the answer is cancelled, the assets already on their way are kept, and the
 * consumer asks for the rest again later. Nothing deadlocks, memory is bounded, and no asset is
 * sent twice.
 *
 * A cancel frame applies only to the latest request, so pipelining also needs recall frames, which
 * can cancel an earlier request. An old server does not know recall frames. So when requests first
 * overlap, the client probes the server with a recall that cancels nothing. Until the probe has
 * succeeded, the client sends one request at a time.
 */
import { FailureLatch } from "../../bytes/failure.ts";
import { nextTurn } from "../../bytes/next_turn.ts";
import { abortError, ignore } from "../../bytes/settle.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { claimConnection } from "../connection.ts";
import { MessageBuilder } from "../message_builder.ts";
import type { MessageScanner } from "../message_scanner.ts";
import type { Connection } from "../types.ts";
import { CANCEL_FRAME, END, PIPELINE_SIZE, RECALL } from "../wire.ts";
import type { Exchange, Outcome } from "./backend.ts";
import { PendingRequest } from "./pending_request.ts";
import { ReplyReader } from "./reply_reader.ts";
import { exemptFromRetryLimit } from "./retries.ts";
import {
  type AnswerReader,
  type OutgoingRequest,
  scanAnswers,
  type Transport,
} from "./transport.ts";

/** An answer is cancelled once about this many bytes have been read ahead of its consumer. */
const READ_AHEAD_SIZE = 4 * 1024 * 1024;

/**
 * Assets that arrive after a cancel are kept until they add up to this many bytes, which is more
 * than socket buffers hold. The rest of the answer is discarded.
 */
const MAX_SIZE_AFTER_CANCEL = 32 * 1024 * 1024;

export class ConnectionTransport implements Transport {
  #output: PipeWriter;
  #release: () => void;
  #scanner: MessageScanner;
  #watchesWhileIdle: boolean;
  #unsent = new Set<PendingRequest>();
  /** The requests whose answers have not been read to the end, oldest first. */
  #sent: PendingRequest[] = [];
  #sentCost = 0;
  /** The unfinished requests that a consumer is waiting for. */
  #awaited = new Set<PendingRequest>();
  /** The recall that tests whether the server allows pipelining. Unset until requests overlap. */
  #probe: PendingRequest | undefined;
  #canPipeline = false;
  /** Where the current answer begins in the input. */
  #answerOffset = 0;
  /** The total `resultCount` of all requests, to tell whether other requests made progress. */
  #resultCount = 0;
  #isAdvancing = false;
  #isReading = false;
  #outputFailure = new FailureLatch();
  /**
   * Set once the connection is closed. Its `reason` is the failure that closed the connection, or
   * `undefined` if `close` was called or the server left while idle.
   */
  #closed = new FailureLatch();

  /** With `watchesWhileIdle`, `isClosed` also turns true if the server leaves between two calls. */
  constructor(catalog: Catalog, connection: Connection, watchesWhileIdle = false) {
    ({ output: this.#output, release: this.#release } = claimConnection(connection));
    this.#watchesWhileIdle = watchesWhileIdle;
    this.#scanner = scanAnswers(connection.readable, catalog);
    this.#scanner.onReady = () => {
      this.#sent[0]?.request.wake();
      this.#advance();
    };
    channelOf(this.#output).onStop((reason) => {
      this.#outputFailure.fail(reason);
      this.#advance();
    });
  }

  get isClosed(): boolean {
    return this.#closed.hasFailed;
  }

  send<T>(request: OutgoingRequest<T>): Exchange<T> {
    const pending = new PendingRequest(request);
    if (this.isClosed) pending.failure.fail(closedError(this.#closed.reason));
    else this.#enqueue(pending);
    return {
      poll: (isAwaited) => pending.takeReadAhead() ?? this.#poll(pending, isAwaited),
      stop: (): void => {
        this.#end(pending, "interrupted");
        this.#advance();
      },
    };
  }

  async close(): Promise<void> {
    if (!this.#closed.fail(undefined)) return;
    this.#scanner.onReady = ignore;
    // Give a last cancel frame time to be sent, because cancelling a socket's input closes both
    // directions. Wait for only one turn of the event loop, because the sink may be stuck.
    await Promise.race([this.#output.close().catch(ignore), nextTurn()]);
    if (channelOf(this.#output).length > CANCEL_FRAME.length) {
      this.#output.abort(abortError("The client was closed in the middle of a request"));
    }
    this.#scanner.cancel(undefined);
    this.#release();
  }

  #enqueue(pending: PendingRequest): void {
    const overlaps = !this.#probe &&
      [...this.#sent, ...this.#unsent].some((other) => !other.isOver);
    if (overlaps) this.#unsent.add(this.#probe = recall(0));
    this.#unsent.add(pending);
  }

  /** Polls the connection for the next result. The request's read-ahead queue must be empty. */
  #poll<T>(pending: PendingRequest<T>, isAwaited: boolean): T | Outcome | undefined {
    let result: T | undefined;
    if (pending.reader && !pending.isOver) result = this.#readResult(pending, pending.reader);
    if (result === undefined && isAwaited && !pending.isOver) this.#awaited.add(pending);
    this.#advance();
    result ??= pending.takeReadAhead();
    if (result !== undefined) return result;
    pending.failure.throwIfFailed();
    return pending.outcome;
  }

  /** Does the work that needs no consumer: it sends, reads ahead and skips unwanted answers. */
  #advance(): void {
    if (this.#isAdvancing || this.#isReading) return;
    this.#isAdvancing = true;
    while (!this.isClosed && (this.#sendNext() || this.#stepAnswer()));
    this.#isAdvancing = false;
  }

  /** Sends the oldest unsent request. False if there is none, or if it must wait. */
  #sendNext(): boolean {
    if (this.#unsent.size === 0 || this.#outputFailure.hasFailed) return false;
    const pending = this.#unsent.values().next().value!;
    const current = this.#sent[0];
    if (current && !this.#canPipeline) return false;
    if (current && this.#sentCost - current.cost + pending.cost > PIPELINE_SIZE) return false;
    this.#unsent.delete(pending);
    this.#transmit(pending);
    return true;
  }

  /**
   * Takes one step on the current answer: opens it, skips it or reads ahead in it. False if there
   * is nothing to do for now.
   */
  #stepAnswer(): boolean {
    // If the output has failed, an answer that has begun to arrive is still read to its end.
    if (this.#outputFailure.hasFailed && !this.#isAnswerInProgress()) {
      const cause = this.#outputFailure.reason;
      return this.#failConnection(closedError(cause), cause);
    }
    const current = this.#sent[0];
    if (!current) return this.#watchesWhileIdle && this.#failIfServerLeft();
    if (!current.reader) {
      this.#answerOffset = this.#scanner.offset;
      this.#scanner.beginMessage();
      current.reader = current.request.openAnswer(this.#scanner);
      current.request.wake();
      return true;
    }
    if (current.isOver) return this.#skip(current, current.reader);
    const blocksAnother = this.#awaited.size > (this.#awaited.has(current) ? 1 : 0);
    return blocksAnother && this.#readAhead(current, current.reader);
  }

  #isAnswerInProgress(): boolean {
    const current = this.#sent[0];
    return !!current?.reader && !current.isOver && this.#scanner.offset > this.#answerOffset;
  }

  #failIfServerLeft(): false {
    try {
      if (this.#scanner.peek(0) >= 0 || !this.#scanner.isEnded) return false;
      return this.#failConnection(closedError(undefined), undefined);
    } catch (error) {
      return this.#failConnection(error, error);
    }
  }

  /**
   * Reads one result of the current answer into the request's read-ahead queue. False if it must
   * wait for more input.
   */
  #readAhead(current: PendingRequest, reader: AnswerReader<unknown>): boolean {
    const result = this.#readResult(current, reader);
    if (result === undefined && !current.isOver) return false;
    if (result !== undefined) {
      current.addReadAhead(result, reader.lastSize);
      if (current.sizeAfterCancel >= MAX_SIZE_AFTER_CANCEL) this.#end(current, "interrupted");
      // Count the last asset twice, because the next asset is already on its way and is likely to
      // be about as large.
      else if (current.readAheadSize + reader.lastSize >= READ_AHEAD_SIZE) this.#cancel(current);
    }
    current.request.wake();
    return true;
  }

  /** Discards what has arrived of the current answer. At its end, moves on to the next answer. */
  #skip(current: PendingRequest, reader: AnswerReader<unknown>): boolean {
    try {
      reader.skip();
    } catch (error) {
      return this.#failConnection(error, error);
    }
    if (!reader.isDone) return false;
    if (current === this.#probe) this.#canPipeline = this.#scanner.type === END;
    this.#sentCost -= this.#sent.shift()!.cost;
    return true;
  }

  /**
   * Returns the next result of the current answer, if it has arrived. If the answer ends or fails,
   * this records the outcome or the failure on `current`.
   */
  #readResult<T>(current: PendingRequest<T>, reader: AnswerReader<T>): T | undefined {
    // Refuse re-entry: the user's `decode` may call the client, and reading on would overwrite the
    // bytes that it is still decoding.
    if (this.#isReading) return undefined;
    this.#isReading = true;
    try {
      const result = reader.poll();
      const isUpload = current.request.parts.length > 1;
      if (result !== undefined && (reader.lastSize > 0 || isUpload)) {
        this.#resultCount++;
        current.resultCount++;
      }
      if (reader.isDone) this.#end(current, "complete");
      return result;
    } catch (reason) {
      const isOurCancel = current.isCancelled && (reason as AssetError)?.code === "cancelled";
      if (!this.#scanner.isFramingIntact) this.#failConnection(reason, reason);
      else if (isOurCancel) this.#end(current, "interrupted");
      else this.#endWithFailure(current, reason);
      return undefined;
    } finally {
      this.#isReading = false;
    }
  }

  /** Gives `pending` its outcome, unless it is already over. */
  #end(pending: PendingRequest, outcome: Outcome): void {
    if (pending.isOver) return;
    pending.outcome = outcome;
    this.#withdraw(pending);
  }

  #endWithFailure(pending: PendingRequest, reason: unknown): void {
    if (!pending.isOver && pending.failure.fail(reason)) this.#withdraw(pending);
  }

  /** Removes a request from `#unsent`, or cancels it if it has already been sent. */
  #withdraw(pending: PendingRequest): void {
    this.#awaited.delete(pending);
    if (!this.#unsent.delete(pending)) this.#cancel(pending);
  }

  /** Asks the server to stop answering a request that has been sent. */
  #cancel(pending: PendingRequest): void {
    if (pending.isCancelled || pending.reader?.isDone || this.isClosed) return;
    pending.isCancelled = true;
    const distance = this.#sent.length - this.#sent.indexOf(pending);
    if (distance === 1) this.#write([Uint8Array.from(CANCEL_FRAME)]);
    else this.#transmit(recall(distance));
  }

  #transmit(pending: PendingRequest): void {
    this.#sent.push(pending);
    this.#sentCost += pending.cost;
    this.#write(pending.request.parts);
  }

  // The writes are not awaited, so that answers are still read while the output is full. Otherwise
  // each side could wait for the other. A failed write is reported through `onStop`.
  #write(parts: readonly Uint8Array[]): void {
    for (const part of parts) this.#output.write(part).catch(ignore);
    this.#output.flush().catch(ignore);
  }

  /** Closes the connection. The current request fails with `error`, and the rest with "closed". */
  #failConnection(error: unknown, cause: unknown): false {
    if (!this.#closed.fail(cause)) return false;
    const [current] = this.#sent;
    const unfinished = [...this.#sent.splice(0), ...this.#unsent].filter(({ isOver }) => !isOver);
    for (const pending of unfinished) {
      const reason = pending === current ? error : closedError(cause);
      if (this.#resultCount > pending.resultCount) exemptFromRetryLimit(reason);
      this.#endWithFailure(pending, reason);
    }
    this.#output.abort(error);
    this.#scanner.cancel(error);
    this.#release();
    for (const pending of unfinished) pending.request.wake();
    return false;
  }
}

/** Makes a request that cancels the one sent `distance` requests ago. Its answer is skipped. */
function recall(distance: number): PendingRequest {
  const pending = new PendingRequest({
    parts: [new MessageBuilder().add(RECALL, distance).end()],
    openAnswer: (scanner) => new ReplyReader(scanner, undefined),
    wake: ignore,
  });
  pending.outcome = "complete";
  return pending;
}

function closedError(cause: unknown): AssetError {
  return cause === undefined
    ? new AssetError("The connection is closed", { code: "closed" })
    : new AssetError("The connection is closed because it failed", { code: "closed", cause });
}
