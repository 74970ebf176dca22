import type { Producer } from "../../frames/poll_iterator.ts";
import { AssetError } from "../asset_error.ts";
import { Checklist } from "../checklist.ts";
import { encodeRequest } from "./encode_request.ts";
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

/** One `get`: as many requests, one after another, as its checksums take. */
export class Download implements Producer<Asset> {
  isDone = false;
  readonly wake: () => void;
  #client: ClientState;
  /** What has yet to be asked for, a set for each request, and the next one last. */
  #batches: Set<Checksum>[];
  #scope: Uint8Array | undefined;
  /** What an interrupted request left, to be asked for again. */
  #leftOver: Checksum[] = [];
  #missing: Checksum[] = [];
  #current: { exchange: Exchange; checklist: Checklist } | undefined;

  constructor(
    client: ClientState,
    request: { checksums: Set<Checksum>; scope: Uint8Array | undefined },
    wake: () => void,
  ) {
    this.#client = client;
    this.#batches = inBatches(request.checksums, client.maxWanted).reverse();
    this.#scope = request.scope;
    this.wake = wake;
  }

  poll(): Asset | undefined {
    for (;;) {
      if (this.#client.isClosed) throw new AssetError("The client is closed", { code: "closed" });
      const current = this.#current ??= this.#ask();
      if (!current) return this.#finish();
      const { exchange, checklist } = current;
      const asset = exchange.poll();
      if (asset || !exchange.outcome) return asset;
      exchange.stop(undefined);
      this.#current = undefined;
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

  #ask(): { exchange: Exchange; checklist: Checklist } | undefined {
    const wanted = this.#leftOver.length > 0
      ? new Set(this.#leftOver.splice(0))
      : this.#batches.pop();
    if (!wanted) return undefined;
    const checklist = new Checklist(wanted);
    const request = encodeRequest([...wanted], this.#scope);
    this.#client.active.add(this);
    const exchange = this.#client.transport.send({
      bytes: request,
      admit: checklist.tick,
      wake: this.wake,
    });
    return { exchange, checklist };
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

function inBatches(checksums: Set<Checksum>, size: number): Set<Checksum>[] {
  if (checksums.size <= size) return checksums.size > 0 ? [checksums] : [];
  const all = [...checksums];
  const count = Math.ceil(all.length / size);
  return Array.from({ length: count }, (_, i) => new Set(all.slice(i * size, (i + 1) * size)));
}
