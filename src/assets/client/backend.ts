/** What a client needs from the other side, whether that is a server or a store. */
import type { AssetReceiver } from "../codec/stream_reader.ts";
import type { EncodedAsset } from "../content.ts";
import type { DamageRecord } from "../storage/damage.ts";
import type { Checksum } from "../types.ts";

/** One request in progress, whose answer is a run of results. */
export interface Exchange<T> {
  /**
   * The next result, or `undefined` if there is none for now or, with an `outcome`, for good.
   * `isAwaited` is false for a request that was sent ahead of time, and that nobody waits for yet.
   */
  poll(isAwaited: boolean): T | undefined;
  /** `"interrupted"`: it was cancelled for the sake of another request. Ask for the rest again. */
  readonly outcome: "complete" | "interrupted" | undefined;
  /** Releases it, and stops the answer if that is still coming. */
  stop(reason: unknown): void;
}

export interface GetRequest<T> {
  wanted: ReadonlySet<Checksum>;
  scope: Uint8Array | undefined;
  receiver: AssetReceiver<T>;
  /** Called when it is worth polling again. */
  wake(): void;
}

/** The part of a client's call that its requests need. */
export interface CallContext {
  readonly scope: Uint8Array | undefined;
  /** Aborts when the call fails. */
  readonly signal: AbortSignal;
}

/** An asset to upload. `frame` is its whole asset frame, of which `content` is the end. */
export interface FramedAsset extends EncodedAsset {
  frame: Uint8Array<ArrayBuffer>;
}

export interface MissingReply {
  missing: ReadonlySet<Checksum>;
  /** The longest payload that the other side takes. */
  maxAssetSize: number;
}

export interface Backend {
  /** "server" or "store", for error messages. */
  readonly name: string;
  /** False for a single connection: once it has failed, there is nothing to try again on. */
  readonly canRetry: boolean;
  readonly damage: DamageRecord;
  get<T>(request: GetRequest<T>): Exchange<T>;
  missing(checksums: readonly Checksum[], call: CallContext): Promise<MissingReply>;
  /** Stores `assets`, which are *borrowed* until it resolves, or for good if it rejects. */
  put(assets: readonly FramedAsset[], call: CallContext): Promise<void>;
  close(): Promise<void>;
}
