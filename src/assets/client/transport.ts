/** The interface that HTTP and connection transports share: send a request, read its answer. */
import type { ByteSource } from "../../io/types.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { MessageScanner } from "../message_scanner.ts";
import { SAFE_REQUEST_FRAME_SIZE } from "../wire.ts";
import type { Exchange } from "./backend.ts";

/**
 * Reads one answer. Its methods never block: if one has to wait, it returns early, and the
 * scanner's `onReady` is called when it is time to try again.
 */
export interface AnswerReader<T> {
  poll(): T | undefined;
  /** Discards the answer's frames that have arrived. */
  skip(): void;
  /** Whether the answer has been read through its end or error frame. */
  readonly isDone: boolean;
  /** About how many bytes the last result holds. */
  readonly lastSize: number;
}

export interface OutgoingRequest<T> {
  /** The request's bytes. Any parts between the first and the last are asset frames. */
  parts: readonly Uint8Array<ArrayBuffer>[];
  openAnswer(scanner: MessageScanner): AnswerReader<T>;
  /** The error for an HTTP status that has its own meaning for this kind of request. */
  explainStatus?(status: number): AssetError | undefined;
  /** Called when `Exchange.poll` may have a new result. */
  wake(): void;
}

export interface Transport {
  send<T>(request: OutgoingRequest<T>): Exchange<T>;
  close(): Promise<void>;
}

/**
 * Makes a scanner that reads any number of answers from `source`. If `source` fails, the scanner
 * throws an `AssetError` with the code "truncated".
 */
export function scanAnswers(source: ByteSource, catalog: Catalog): MessageScanner {
  const { limit, refuse } = catalog.frameLimit;
  return new MessageScanner(source, {
    // The answer to `missing` has want frames, which must fit however low `maxAssetSize` is.
    limit: Math.max(limit, SAFE_REQUEST_FRAME_SIZE),
    refuse,
    explain: (cause) =>
      new AssetError("The answer broke off because the connection failed", {
        code: "truncated",
        cause,
      }),
  });
}
