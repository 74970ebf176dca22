import type { Producer } from "../../bytes/poll_iterator.ts";
import { AssetError } from "../asset_error.ts";
import { Checklist } from "../checklist.ts";
import { PollPace, REQUEST_WORK } from "../pacing.ts";
import { RequestEncoder } from "./request_encoder.ts";
import type { Exchange, Transport } from "./transport.ts";
import type { Asset, Checksum } from "../types.ts";

/** What the downloads of one client share. */
export interface ClientState {
  transport: Transport;
  maxWanted: number;
  /** The downloads that have begun and not ended. */
  active: Set<Download>;
  isClosed: boolean;
}

/** What a full want frame costs to write, in the bytes that take as long to hash. */
const WANT_FRAME_WORK = 512 * 1024;

/** One `get`: as many requests, one after another, as its checksums take. */
export class Download implements Producer<Asset> {
  isDone = false;
  readonly wake: () => void;
  #client: ClientState;
  #pace: PollPace;
  /** What has yet to be asked for, a set for each request. */
  #batches: Iterator<Set<Checksum>, undefined>;
  #scope: Uint8Array | undefined;
  /** What an interrupted request left, to be asked for again. */
  #leftOver: Checksum[] = [];
  #missing: Checksum[] = [];
  /** The request that is being written, and then the one that was sent. */
  #next: { wanted: Set<Checksum>; encoder: RequestEncoder } | undefined;
  #current: { exchange: Exchange; checklist: Checklist } | undefined;

  constructor(
    client: ClientState,
    request: { checksums: Set<Checksum>; scope: Uint8Array | undefined },
    wake: () => void,
  ) {
    this.#client = client;
    this.#batches = inBatches(request.checksums, client.maxWanted);
    this.#pace = new PollPace(wake);
    this.#scope = request.scope;
    this.wake = wake;
  }

  poll(): Asset | undefined {
    for (;;) {
      if (this.#client.isClosed) throw new AssetError("The client is closed", { code: "closed" });
      if (!this.#current) {
        if (this.#pace.isGivingWay) return undefined;
        if (!this.#prepareRequest()) return this.#finish();
        continue;
      }
      const { exchange, checklist } = this.#current;
      const asset = exchange.poll();
      if (asset || !exchange.outcome) return asset;
      exchange.stop(undefined);
      this.#current = undefined;
      this.#pace.spend(REQUEST_WORK);
      if (exchange.outcome === "interrupted") this.#leftOver = checklist.rest();
      else for (const checksum of checklist.rest()) this.#missing.push(checksum);
    }
  }

  stop(reason: unknown): void {
    const current = this.#current;
    this.#current = undefined;
    this.#client.active.delete(this);
    current?.exchange.stop(reason);
  }

  /** Writes more of the next request, and sends it once it is whole. False if there is none. */
  #prepareRequest(): boolean {
    if (!this.#next) {
      const wanted = this.#leftOver.length > 0
        ? new Set(this.#leftOver.splice(0))
        : this.#batches.next().value;
      if (!wanted) return false;
      this.#next = { wanted, encoder: new RequestEncoder(wanted, this.#scope) };
      this.#client.active.add(this);
    }
    const { wanted, encoder } = this.#next;
    if (encoder.step()) {
      this.#next = undefined;
      const checklist = new Checklist(wanted);
      const request = { bytes: encoder.bytes, admit: checklist.tick, wake: this.wake };
      this.#current = { exchange: this.#client.transport.send(request), checklist };
    } else {
      this.#pace.spend(WANT_FRAME_WORK);
    }
    return true;
  }

  #finish(): undefined {
    const missing = this.#missing;
    if (missing.length > 0) {
      const more = missing.length > 1 ? ` and ${missing.length - 1} more` : "";
      throw new AssetError(`The server does not have the asset ${missing[0]}${more}`, {
        code: "missing",
        missing,
      });
    }
    this.isDone = true;
  }
}

function* inBatches(checksums: Set<Checksum>, size: number): Generator<Set<Checksum>, undefined> {
  let batch = checksums;
  if (checksums.size > size) {
    batch = new Set();
    for (const checksum of checksums) {
      if (batch.add(checksum).size < size) continue;
      yield batch;
      batch = new Set();
    }
  }
  if (batch.size > 0) yield batch;
}
