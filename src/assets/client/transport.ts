/** What HTTP and a connection have in common: they carry a request, and bring back its answer. */
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import type { ByteSource } from "../../io/types.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { assetFrameLimit, scanAssets } from "../codec/stream_reader.ts";
import { SAFE_REQUEST_FRAME_SIZE } from "../wire.ts";
import type { Exchange } from "./backend.ts";

/** Reads one answer. When a call has to wait, the scanner's `onReady` is called later. */
export interface AnswerReader<T> {
  poll(): T | undefined;
  /** Discards the answer's frames that have arrived. */
  skip(): void;
  /** Whether the answer has been read through its end or error frame. */
  readonly isDone: boolean;
  /** After an error: whether the frame boundaries are still known, so that `skip` works. */
  readonly isFramingIntact: boolean;
  /** About how many bytes the last result holds. */
  readonly lastSize: number;
}

export interface OutgoingRequest<T> {
  /** The request's bytes. Any parts between the first and the last are asset frames. */
  parts: readonly Uint8Array<ArrayBuffer>[];
  openAnswer(scanner: FrameScanner): AnswerReader<T>;
  /** The error for an HTTP status that has its own meaning for this kind of request. */
  explainStatus?(status: number): AssetError | undefined;
  /** Called when `poll` may have a new result. */
  wake(): void;
}

export interface Transport {
  send<T>(request: OutgoingRequest<T>): Exchange<T>;
  close(): Promise<void>;
}

/** Opens `source` for any number of answers. If it fails, the error is `truncated`. */
export function scanAnswers(source: ByteSource, catalog: Catalog): FrameScanner {
  return scanAssets(source, catalog, {
    // The answer to `missing` has want frames, which must fit however low `maxAssetSize` is.
    limit: Math.max(assetFrameLimit(catalog).limit, SAFE_REQUEST_FRAME_SIZE),
    explain: (cause) =>
      new AssetError("The answer broke off because the connection failed", {
        code: "truncated",
        cause,
      }),
  });
}
