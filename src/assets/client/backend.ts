/** What a client needs from the other side, whether that is a server or a store. */
import type { AssetReceiver } from "../codec/stream_reader.ts";
import type { EncodedAsset } from "../content.ts";
import type { DamageRecord } from "../store_access/damage_record.ts";
import type { Checksum } from "../types.ts";

/**
 * How an answer ended. `"interrupted"` means that it was cancelled to let another request through,
 * so the rest must be asked for again.
 */
export type Outcome = "complete" | "interrupted";

/** One request in progress. Its answer is a sequence of results, which are never strings. */
export interface Exchange<T> {
  /**
   * Returns each result in turn and then the outcome, or `undefined` if nothing is ready yet. Pass
   * false for `isAwaited` if the request is a prefetch that nobody is waiting for yet.
   */
  poll(isAwaited: boolean): T | Outcome | undefined;
  /** Releases the request, and cancels the answer if it has not ended. */
  stop(reason: unknown): void;
}

export interface GetRequest<T> {
  wanted: ReadonlySet<Checksum>;
  scope: Uint8Array | undefined;
  receiver: AssetReceiver<T>;
  /** Called when `Exchange.poll` may have a new result. */
  wake(): void;
}

/** What a backend needs to know about the client call, such as `put`, that it is working for. */
export interface CallContext {
  readonly scope: Uint8Array | undefined;
  /** Aborts when the call fails. */
  readonly signal: AbortSignal;
}

/** An asset to upload. `frame` is its whole asset frame, and `content` is a view into `frame`. */
export interface FramedAsset extends EncodedAsset {
  frame: Uint8Array<ArrayBuffer>;
}

/** The answer to `missing`. */
export interface MissingReply {
  missing: ReadonlySet<Checksum>;
  /** The longest payload that the other side accepts. */
  maxAssetSize: number;
}

export interface Backend {
  /** "server" or "store", for error messages. */
  readonly name: string;
  readonly damage: DamageRecord;
  get<T>(request: GetRequest<T>): Exchange<T>;
  missing(checksums: readonly Checksum[], call: CallContext): Promise<MissingReply>;
  /**
   * Stores `assets`, which are *borrowed* until the returned promise resolves. If it rejects, the
   * assets may still be in use.
   */
  put(assets: readonly FramedAsset[], call: CallContext): Promise<void>;
  close(): Promise<void>;
}
