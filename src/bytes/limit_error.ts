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
  /** The name of the option that raises the limit. */
  readonly option: string;
  /** The value that the option had. */
  readonly limit: number;
  /** 413, if a JSON reader's source was an incoming request. */
  declare readonly status?: number;
  /** `"too-large"`, if it is about a frame or an asset. */
  declare readonly code?: "too-large";
  /** The checksum of the asset that was too large, if that is known. */
  declare readonly checksum?: string;
  /** From an `AssetClient`'s `get`: the checksums whose assets it did not yield or pass to `onError`. */
  declare readonly remaining?: string[];

  /**
   * Describes `subject`, the thing that was too large, and the limit that it exceeded. `advice` says
   * what to do where raising the option would not help.
   */
  constructor(subject: string, passed: { option: string; limit: number; advice?: string }) {
    const advice = passed.advice ?? "raise that option to allow it";
    super(`${subject} exceeds ${passed.option} (${passed.limit}): ${advice}`);
    this.option = passed.option;
    this.limit = passed.limit;
  }
}
