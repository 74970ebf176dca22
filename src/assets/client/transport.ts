/** What a client needs from HTTP and from a connection alike. */
import { AssetError } from "../asset_error.ts";
import type { Asset, Checksum } from "../types.ts";

/** One request to send. */
export interface OutgoingRequest {
  bytes: Uint8Array<ArrayBuffer>;
  /** Sees the checksum of each sound asset, and throws to refuse it. */
  admit(checksum: Checksum): void;
  /** Called when it is worth polling again. */
  wake(): void;
}

/** One request under way. */
export interface Exchange {
  /** The next asset, or `undefined` if there is none for now or, with an `outcome`, for good. */
  poll(): Asset | undefined;
  /** `"interrupted"`: it made way for another request, and the rest must be asked for again. */
  readonly outcome: "complete" | "interrupted" | undefined;
  /** Lets go of it, and stops the answer if that is still coming. */
  stop(reason: unknown): void;
}

export interface Transport {
  send(request: OutgoingRequest): Exchange;
  close(): Promise<void>;
}

/** Names a failure of the incoming bytes as what it is to the caller: an answer that was cut. */
export function truncatedAnswer(cause: unknown): AssetError {
  return new AssetError("The answer broke off because the connection failed", {
    code: "truncated",
    cause,
  });
}
