import { nextTurn } from "../../bytes/next_turn.ts";
import { abortError, ignore } from "../../bytes/settle.ts";
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import type { Failure } from "../../bytes/failure.ts";
import { channelOf } from "../../pipe/channel.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { AssetError } from "../asset_error.ts";
import { AssetStreamReader, scanAssets } from "../codec/stream_reader.ts";
import type { Catalog } from "../codec/catalog.ts";
import { openWritable } from "../connection.ts";
import {
  type Exchange,
  type OutgoingRequest,
  type Transport,
  truncatedAnswer,
} from "./transport.ts";
import type { Asset, Connection } from "../types.ts";
import { CANCEL_FRAME } from "../wire.ts";

/** How far an answer is read ahead of its consumer, for the sake of a request that is waiting. */
const READ_AHEAD_SIZE = 4 * 1024 * 1024;

/** About what a decoded asset takes in memory besides its bytes. */
const ASSET_OVERHEAD = 128;

/** A request's place in line: it is waiting for the connection, owns it, or has owned it. */
interface Ticket {
  request: OutgoingRequest;
  /** Assets that were read ahead, from `taken` on, and their total size. */
  held: ({ asset: Asset; size: number } | undefined)[];
  taken: number;
  heldSize: number;
  /** How the answer ended, which its consumer learns after the held assets. */
  ending: Exchange["outcome"] | Failure;
}

/**
 * The client's side of one connection, where requests take turns.
 *
 * An answer is read only as its consumer asks, until another request is waiting. That consumer may
 * itself be waiting for the other request, as with a `get` inside a loop over a `get`. So the answer
 * is then read ahead, and if there is too much of it to hold, it is cancelled and reported as
 * interrupted. Nothing deadlocks, memory stays flat, and each turn makes headway.
 */
export class ConnectionTransport implements Transport {
  #catalog: Catalog;
  #output: PipeWriter;
  #scanner: FrameScanner;
  #waiting = new Set<Ticket>();
  /** The answer that is coming in. */
  #reader: AssetStreamReader | undefined;
  /** Whose answer that is. If nobody's, it is passed over. */
  #owner: Ticket | undefined;
  /** Where that answer begins in the input. */
  #answerOffset = 0;
  #isAdvancing = false;
  /** Why no more requests can be sent. */
  #unwritable: AssetError | undefined;
  #broken: AssetError | undefined;

  constructor(catalog: Catalog, connection: Connection) {
    this.#catalog = catalog;
    this.#output = openWritable(connection);
    this.#scanner = scanAssets(connection.readable, catalog, { explain: truncatedAnswer });
    this.#scanner.onReady = () => {
      this.#owner?.request.wake();
      this.#advance();
    };
    channelOf(this.#output).onStop((reason) => {
      this.#unwritable = closedError(reason);
      this.#advance();
    });
  }

  send(request: OutgoingRequest): Exchange {
    if (this.#broken) throw this.#broken;
    const ticket: Ticket = { request, held: [], taken: 0, heldSize: 0, ending: undefined };
    this.#waiting.add(ticket);
    const exchange = {
      outcome: undefined as Exchange["outcome"],
      poll: (): Asset | undefined => {
        if (ticket.held.length > 0) return takeHeld(ticket);
        const asset = ticket === this.#owner ? this.#read(ticket) : undefined;
        this.#advance();
        if (asset || ticket.held.length > 0) return asset ?? takeHeld(ticket);
        if (typeof ticket.ending === "object") throw ticket.ending.reason;
        exchange.outcome = ticket.ending;
      },
      stop: (): void => {
        this.#waiting.delete(ticket);
        if (ticket === this.#owner) this.#endOwnership("interrupted");
        this.#advance();
      },
    };
    return exchange;
  }

  async close(): Promise<void> {
    if (this.#broken) return;
    this.#broken = closedError(undefined);
    this.#scanner.onReady = ignore;
    // On a socket, cancelling the input closes both directions. So a last cancel frame gets one turn
    // of the event loop to leave, and no more, because the sink may be stuck.
    await Promise.race([this.#output.close().catch(ignore), nextTurn()]);
    if (channelOf(this.#output).queue.length > CANCEL_FRAME.length) {
      this.#output.abort(abortError("The client was closed in the middle of a request"));
    }
    this.#scanner.cancel(undefined);
  }

  /** Does all that does not depend on a consumer: reads ahead, passes over, sends the next request. */
  #advance(): void {
    if (this.#isAdvancing) return;
    this.#isAdvancing = true;
    while (!this.#broken && this.#step());
    this.#isAdvancing = false;
  }

  #step(): boolean {
    // An answer that has begun needs nothing more from this side, so it is read to its end.
    if (this.#unwritable && !(this.#owner && this.#scanner.offset > this.#answerOffset)) {
      this.#break(this.#unwritable);
      return false;
    }
    if (this.#owner) return this.#waiting.size > 0 && this.#readAhead(this.#owner);
    if (this.#reader) return this.#passOver(this.#reader);
    const [ticket] = this.#waiting;
    if (!ticket) return false;
    this.#waiting.delete(ticket);
    this.#owner = ticket;
    this.#answerOffset = this.#scanner.offset;
    this.#reader = new AssetStreamReader(this.#scanner, this.#catalog, ticket.request.admit);
    this.#write(ticket.request.bytes);
    ticket.request.wake();
    return true;
  }

  #readAhead(ticket: Ticket): boolean {
    const reader = this.#reader!;
    if (ticket.heldSize >= READ_AHEAD_SIZE) {
      this.#endOwnership("interrupted");
      return true;
    }
    const asset = this.#read(ticket);
    if (asset) {
      const size = reader.lastSize + ASSET_OVERHEAD;
      ticket.held.push({ asset, size });
      ticket.heldSize += size;
    } else if (!ticket.ending) {
      return false;
    }
    ticket.request.wake();
    return true;
  }

  #passOver(reader: AssetStreamReader): boolean {
    try {
      reader.skip();
    } catch (error) {
      this.#break(error);
    }
    if (reader.isDone) this.#reader = undefined;
    return reader.isDone;
  }

  /** The owner's next asset. If the answer ends instead, well or badly, so does its ownership. */
  #read(ticket: Ticket): Asset | undefined {
    const reader = this.#reader!;
    // A kind's `decode` runs in here, and must not move the connection on by starting a request.
    const wasAdvancing = this.#isAdvancing;
    this.#isAdvancing = true;
    try {
      const asset = reader.poll();
      if (reader.isDone && ticket === this.#owner) this.#endOwnership("complete");
      return asset;
    } catch (reason) {
      if (!reader.isFramingIntact) this.#break(reason);
      else if (ticket === this.#owner) this.#endOwnership({ reason });
      return undefined;
    } finally {
      this.#isAdvancing = wasAdvancing;
    }
  }

  #endOwnership(ending: Ticket["ending"]): void {
    this.#owner!.ending = ending;
    this.#owner = undefined;
    if (!this.#reader!.isDone) this.#write(Uint8Array.from(CANCEL_FRAME));
  }

  // Not awaited: the answer is read meanwhile, so two full buffers can't hold each other up. A
  // failure comes through `onStop`.
  #write(bytes: Uint8Array): void {
    this.#output.write(bytes).catch(ignore);
    this.#output.flush().catch(ignore);
  }

  /** Gives the connection up. The answer in progress fails with `reason`, and the rest as closed. */
  #break(reason: unknown): void {
    if (this.#broken) return;
    const isClosed = reason instanceof AssetError && reason.code === "closed";
    this.#broken = isClosed ? reason : closedError(reason);
    const tickets = [...this.#waiting];
    for (const ticket of tickets) ticket.ending = { reason: this.#broken };
    if (this.#owner) {
      this.#owner.ending = { reason };
      tickets.push(this.#owner);
    }
    this.#owner = this.#reader = undefined;
    this.#waiting.clear();
    this.#output.abort(reason);
    this.#scanner.cancel(reason);
    for (const ticket of tickets) ticket.request.wake();
  }
}

function takeHeld(ticket: Ticket): Asset | undefined {
  const entry = ticket.held[ticket.taken];
  if (!entry) return undefined;
  ticket.held[ticket.taken++] = undefined;
  ticket.heldSize -= entry.size;
  if (ticket.taken * 2 >= ticket.held.length) {
    ticket.held = ticket.held.slice(ticket.taken);
    ticket.taken = 0;
  }
  return entry.asset;
}

function closedError(cause: unknown): AssetError {
  return cause === undefined
    ? new AssetError("The connection is closed", { code: "closed" })
    : new AssetError("The connection is closed because it failed", { code: "closed", cause });
}
