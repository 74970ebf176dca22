/**
 * Something is larger than an option allows.
 *
 * @example
 * ```ts
 * import { LimitError, parseValue } from "@sluice/sluice";
 *
 * const error = await parseValue("[[[]]]", { maxDepth: 2 }).catch((error) => error);
 * if (error instanceof LimitError) console.log(error.option, error.limit); // maxDepth 2
 * ```
 */
export class LimitError extends RangeError {
  /** Always `"LimitError"`. */
  override name = "LimitError";
  /** The name of the option that sets the limit. */
  readonly option: string;
  /** The value that the option had. */
  readonly limit: number;
  /** The HTTP status 413, if the error came from reading the JSON body of an incoming request. */
  declare readonly status?: number;
  /** `"too-large"`, if a frame or an asset exceeded the limit. */
  declare readonly code?: "too-large";
  /** The checksum of the asset that was too large, if that is known. */
  declare readonly checksum?: string;
  /** From `AssetClient.get`: the checksums of the assets not yet yielded or passed to `onError`. */
  declare readonly remaining?: string[];

  /**
   * Creates the error. `subject` names the thing that was too large. `advice` replaces the usual
   * advice to raise the option.
   */
  constructor(subject: string, passed: { option: string; limit: number; advice?: string }) {
    const advice = passed.advice ?? "raise that option to allow it";
    super(`${subject} exceeds ${passed.option} (${passed.limit}): ${advice}`);
    this.option = passed.option;
    this.limit = passed.limit;
  }
}
