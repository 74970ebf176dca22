import type { Checksum } from "./types.ts";

/**
 * An asset stream or an exchange has failed. `code` says how.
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
    | "closed";
  /** With `"missing"`: the checksums that the server did not have, in the order asked. */
  declare readonly missing?: Checksum[];
  /** With `"http-status"`: the response's status. */
  declare readonly status?: number;

  /** Makes an error with `code`, and whichever details go with it. */
  constructor(
    message: string,
    details: { code: AssetError["code"]; missing?: Checksum[]; status?: number; cause?: unknown },
  ) {
    super(message, details);
    this.code = details.code;
    if (details.missing) this.missing = details.missing;
    if (details.status !== undefined) this.status = details.status;
  }
}
