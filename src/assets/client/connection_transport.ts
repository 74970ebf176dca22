/**
 * The client's side of one connection. Requests are pipelined, and answers come back in their order.
 *
 * The first answer in line is read only as its consumer asks for results, which is the back-pressure.
 * But that consumer may itself be waiting for a later request, as with a `get` inside a loop over a
 * `get`. So while a later request is awaited, the first answer is read ahead into memory. If that
 * gets too large, the answer is cancelled, what was already on its way is kept, and the consumer asks
 * for the rest again later. Nothing deadlocks, memory is bounded, and no asset is sent twice.
 */
import { type Failure, FailureLatch } from "../../bytes/failure.ts";
import { nextTurn } from "../../bytes/next_turn.ts";
import { abortError, ignore } from "../../bytes/settle.ts";
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { claimConnection } from "../connection.ts";
import { MessageBuilder } from "../message_builder.ts";
import type { Connection } from "../types.ts";
import { CANCEL_FRAME, PIPELINE_SIZE, RECALL, REQUEST_OVERHEAD } from "../wire.ts";
import type { Exchange } from "./backend.ts";
import { HeldResults } from "./held_results.ts";
import { excuse } from "./retries.ts";
import {
  type AnswerReader,
  type OutgoingRequest,
  scanAnswers,
  type Transport,
} from "./transport.ts";

/** How far an answer is read ahead of its consumer before it is cancelled. */
const READ_AHEAD_SIZE = 4 * 1024 * 1024;

/** How much more is kept after that. Socket buffers hold less, unless the server ignores the cancel. */
const MAX_SIZE_AFTER_CANCEL = 32 * 1024 * 1024;

/** One request on this connection. */
class Ticket<T = unknown> {
  readonly request: OutgoingRequest<T>;
  /** What it counts against `PIPELINE_SIZE`. */
  readonly cost: number;
  readonly held: HeldResults<T> = new HeldResults();
  /** Set once its answer is first in line. */
  reader: AnswerReader<T> | undefined;
  isCancelled = false;
  sizeAfterCancel = 0;
  /** How it ended, which its consumer learns after the held results. Any more of the answer is skipped. */
  ending: Exchange<T>["outcome"] | Failure;

  constructor(request: OutgoingRequest<T>) {
    this.request = request;
    this.cost = request.parts[0]!.length + REQUEST_OVERHEAD;
  }
}

export class ConnectionTransport implements Transport {
  #output: PipeWriter;
  #release: () => void;
  #scanner: FrameScanner;
  #watchesWhileIdle: boolean;
  #unsent = new Set<Ticket>();
  /** The requests whose answers have not been read to their ends, oldest first, and their cost. */
  #sent: Ticket[] = [];
  #sentCost = 0;
  /** The unfinished requests whose consumers have had to wait for them. */
  #awaited = new Set<Ticket>();
  /** Where the first answer in line begins in the input. */
  #answerOffset = 0;
  #hasDelivered = false;
  #isAdvancing = false;
  #isReading = false;
  /** These two have the cause, if there is one. */
  #outputFailure = new FailureLatch();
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
    const ticket = new Ticket(request);
    if (this.isClosed) ticket.ending = { reason: closedError(this.#closed.reason) };
    else this.#unsent.add(ticket);
    const exchange = {
      outcome: undefined as Exchange<T>["outcome"],
      poll: (isAwaited: boolean): T | undefined => {
        let result = ticket.held.take();
        if (result !== undefined) return result;
        if (ticket.reader && !ticket.ending) result = this.#read(ticket, ticket.reader);
        if (result === undefined && isAwaited && !ticket.ending) this.#awaited.add(ticket);
        this.#advance();
        result ??= ticket.held.take();
        if (result !== undefined) return result;
        if (typeof ticket.ending === "object") throw ticket.ending.reason;
        exchange.outcome = ticket.ending;
      },
      stop: (): void => {
        this.#end(ticket, "interrupted");
        this.#advance();
      },
    };
    return exchange;
  }

  async close(): Promise<void> {
    if (!this.#closed.fail(undefined)) return;
    this.#scanner.onReady = ignore;
    // On a socket, cancelling the input closes both directions. So a last cancel frame gets one round
    // of the event loop to leave, and no more, because the sink may be stuck.
    await Promise.race([this.#output.close().catch(ignore), nextTurn()]);
    if (channelOf(this.#output).length > CANCEL_FRAME.length) {
      this.#output.abort(abortError("The client was closed in the middle of a request"));
    }
    this.#scanner.cancel(undefined);
    this.#release();
  }

  /** Does all that needs no consumer: it sends requests, reads ahead, and skips unwanted answers. */
  #advance(): void {
    if (this.#isAdvancing || this.#isReading) return;
    this.#isAdvancing = true;
    while (!this.isClosed && (this.#sendNext() || this.#step()));
    this.#isAdvancing = false;
  }

  #sendNext(): boolean {
    if (this.#unsent.size === 0 || this.#outputFailure.hasFailed) return false;
    const ticket = this.#unsent.values().next().value!;
    const first = this.#sent[0];
    if (first && this.#sentCost - first.cost + ticket.cost > PIPELINE_SIZE) return false;
    // This may be a nested `get`, for which the answer in progress may have to be cancelled. An older
    // server can cancel only the last request, so let that answer finish first.
    const isNested = this.#sent.length === 1 && this.#isAnswerInProgress() && !first!.isCancelled;
    if (isNested && this.#awaited.has(ticket)) return false;
    this.#unsent.delete(ticket);
    this.#transmit(ticket);
    return true;
  }

  /** Does the next thing for the first answer in line. False if there is nothing to do for now. */
  #step(): boolean {
    // An answer that has begun needs nothing more from this side, so it is still read to its end.
    if (this.#outputFailure.hasFailed && !this.#isAnswerInProgress()) {
      const cause = this.#outputFailure.reason;
      return this.#fail(closedError(cause), cause);
    }
    const ticket = this.#sent[0];
    if (!ticket) return this.#watchesWhileIdle && this.#checkWhileIdle();
    if (!ticket.reader) {
      this.#answerOffset = this.#scanner.offset;
      ticket.reader = ticket.request.openAnswer(this.#scanner);
      ticket.request.wake();
      return true;
    }
    if (ticket.ending) return this.#skip(ticket.reader);
    const isInTheWay = this.#awaited.size > (this.#awaited.has(ticket) ? 1 : 0);
    return isInTheWay && this.#readAhead(ticket, ticket.reader);
  }

  #isAnswerInProgress(): boolean {
    const ticket = this.#sent[0];
    return !!ticket?.reader && !ticket.ending && this.#scanner.offset > this.#answerOffset;
  }

  #checkWhileIdle(): false {
    try {
      if (this.#scanner.peek(0) >= 0 || !this.#scanner.isEnded) return false;
      return this.#fail(closedError(undefined), undefined);
    } catch (error) {
      return this.#fail(error, error);
    }
  }

  #readAhead(ticket: Ticket, reader: AnswerReader<unknown>): boolean {
    const result = this.#read(ticket, reader);
    if (result === undefined && !ticket.ending) return false;
    if (result !== undefined) {
      ticket.held.add(result, reader.lastSize);
      if (ticket.isCancelled) ticket.sizeAfterCancel += reader.lastSize;
      if (ticket.sizeAfterCancel >= MAX_SIZE_AFTER_CANCEL) this.#end(ticket, "interrupted");
      // The next asset is already on its way, and is likely to be about as large.
      else if (ticket.held.size + reader.lastSize >= READ_AHEAD_SIZE) this.#cancel(ticket);
    }
    ticket.request.wake();
    return true;
  }

  /** Skips what has arrived of the first answer, and takes it out of the line once it has ended. */
  #skip(reader: AnswerReader<unknown>): boolean {
    try {
      reader.skip();
    } catch (error) {
      return this.#fail(error, error);
    }
    if (reader.isDone) this.#sentCost -= this.#sent.shift()!.cost;
    return reader.isDone;
  }

  /** The next result of the first answer in line. If the answer ends or fails, so does the ticket. */
  #read<T>(ticket: Ticket<T>, reader: AnswerReader<T>): T | undefined {
    // A kind's `decode` runs in here, on the scanner's memory, and may call the client.
    if (this.#isReading) return undefined;
    this.#isReading = true;
    try {
      const result = reader.poll();
      this.#hasDelivered ||= result !== undefined;
      if (reader.isDone) this.#end(ticket, "complete");
      return result;
    } catch (reason) {
      const isOurCancel = ticket.isCancelled && (reason as AssetError)?.code === "cancelled";
      if (!reader.isFramingIntact) this.#fail(reason, reason);
      else this.#end(ticket, isOurCancel ? "interrupted" : { reason });
      return undefined;
    } finally {
      this.#isReading = false;
    }
  }

  #end(ticket: Ticket, ending: Ticket["ending"]): void {
    if (ticket.ending) return;
    ticket.ending = ending;
    this.#awaited.delete(ticket);
    if (!this.#unsent.delete(ticket)) this.#cancel(ticket);
  }

  /** Asks the server to stop answering `ticket`, which has been sent. */
  #cancel(ticket: Ticket): void {
    if (ticket.isCancelled || ticket.reader?.isDone || this.isClosed) return;
    ticket.isCancelled = true;
    const distance = this.#sent.length - this.#sent.indexOf(ticket);
    if (distance === 1) return this.#write([Uint8Array.from(CANCEL_FRAME)]);
    const parts = [new MessageBuilder().add(RECALL, distance).end()];
    const withdrawal = new Ticket({ parts, openAnswer: ticket.request.openAnswer, wake: ignore });
    withdrawal.ending = "complete";
    this.#transmit(withdrawal);
  }

  #transmit(ticket: Ticket): void {
    this.#sent.push(ticket);
    this.#sentCost += ticket.cost;
    this.#write(ticket.request.parts);
  }

  // Not awaited: answers are read meanwhile, so two full buffers can't block each other. A failure
  // comes through `onStop`.
  #write(parts: readonly Uint8Array[]): void {
    for (const part of parts) this.#output.write(part).catch(ignore);
    this.#output.flush().catch(ignore);
  }

  /** Gives up the connection. The first request fails with `error`, and the others as `closed`. */
  #fail(error: unknown, cause: unknown): false {
    if (!this.#closed.fail(cause)) return false;
    const [first] = this.#sent;
    const tickets = [...this.#sent.splice(0), ...this.#unsent].filter((ticket) => !ticket.ending);
    for (const ticket of tickets) {
      const reason = ticket === first ? error : closedError(cause);
      if (ticket !== first && this.#hasDelivered) excuse(reason as AssetError);
      this.#end(ticket, { reason });
    }
    this.#output.abort(error);
    this.#scanner.cancel(error);
    this.#release();
    for (const ticket of tickets) ticket.request.wake();
    return false;
  }
}

function closedError(cause: unknown): AssetError {
  return cause === undefined
    ? new AssetError("The connection is closed", { code: "closed" })
    : new AssetError("The connection is closed because it failed", { code: "closed", cause });
}
