import { LimitError } from "../bytes/limit_error.ts";
import type { Checksum } from "./types.ts";

/**
 * An asset stream or a request has failed. `code` says how.
 *
 * @example
 * ```ts
 * import { AssetCodec, AssetError, textKind } from "@sluice/sluice";
 *
 * const assets = new AssetCodec({ text: textKind }).decode("<!DOCTYPE html>");
 * const error = await assets.next().catch((error) => error);
 * if (error instanceof AssetError) console.log(error.code); // not-asset-stream
 * ```
 */
export class AssetError extends Error {
  /** Always `"AssetError"`. */
  override name = "AssetError";
  /** What went wrong. */
  readonly code:
    | "not-asset-stream"
    | "unsupported-version"
    | "truncated"
    | "malformed"
    | "wrong-checksum"
    | "wrong-count"
    | "unknown-kind"
    | "decode-failed"
    | "unexpected-asset"
    | "duplicate-asset"
    | "missing"
    | "http-status"
    | "bad-request"
    | "source-failed"
    | "cancelled"
    | "closed"
    | "refused";
  /** The checksum of the asset at fault, if that is known. For `"missing"`, `missing[0]`. */
  declare readonly checksum?: Checksum;
  /**
   * Set by `AssetClient.get`: the checksums whose assets were neither yielded nor passed to
   * `onError`.
   */
  declare readonly remaining?: Checksum[];
  /** With `"missing"`: the checksums that the server did not have, in the order asked. */
  declare readonly missing?: Checksum[];
  /** The HTTP status, if a response caused the error. Always set with `"http-status"`. */
  declare readonly status?: number;

  /** Makes an error with `code`, and whichever details go with it. */
  constructor(
    message: string,
    details: {
      code: AssetError["code"];
      checksum?: Checksum;
      missing?: Checksum[];
      status?: number;
      cause?: unknown;
    },
  ) {
    super(message, details);
    this.code = details.code;
    if (details.checksum !== undefined) this.checksum = details.checksum;
    if (details.missing) this.missing = details.missing;
    if (details.status !== undefined) this.status = details.status;
  }
}

/** Whether `error` is Sluice's own, as opposed to a failure of the user's code or a transport. */
export function isAssetFailure(error: unknown): error is AssetError | LimitError {
  return error instanceof AssetError || error instanceof LimitError;
}

/** The error for an asset whose bytes hash to `actual`. `place` is text such as "at byte 12". */
export function damagedAsset(checksum: Checksum, place: string, actual: Checksum): AssetError {
  return new AssetError(`The asset ${checksum} ${place} is damaged: it hashes to ${actual}`, {
    code: "wrong-checksum",
    checksum,
  });
}

/** The error for an asset that the caller gave with a wrong checksum, `claimed`. */
export function mislabelledAsset(claimed: Checksum, actual: Checksum): AssetError {
  return new AssetError(`The asset that was given as ${claimed} hashes to ${actual}`, {
    code: "wrong-checksum",
    checksum: claimed,
  });
}
