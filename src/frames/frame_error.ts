import { LimitError } from "../bytes/limit_error.ts";

/**
 * The input is not a sequence of whole frames.
 *
 * @example
 * ```ts
 * import { FrameError, FrameReader } from "@sluice/sluice";
 *
 * const error = await new FrameReader(Uint8Array.of(9, 0, 0, 0, 1)).read().catch((error) => error);
 * if (error instanceof FrameError) console.log(error.code, error.offset); // truncated 0
 * ```
 */
export class FrameError extends Error {
  /** Always `"FrameError"`. */
  override name = "FrameError";
  /**
   * `"truncated"`: the input ends inside a frame. `"bad-prefix"`: a prefix states no valid length.
   */
  readonly code: "truncated" | "bad-prefix";
  /** Where the bad frame begins, in bytes from 0. */
  readonly offset: number;

  /** Describes the frame at `offset`. */
  constructor(message: string, details: { code: FrameError["code"]; offset: number }) {
    super(message);
    this.code = details.code;
    this.offset = details.offset;
  }
}

/** The error for the frame at `offset`. `problem` finishes the sentence "The frame at byte 0 …". */
export function badPrefix(offset: number, problem: string): FrameError {
  return new FrameError(`The frame at byte ${offset} ${problem}`, { code: "bad-prefix", offset });
}

/**
 * Makes a `LimitError` with the `code` "too-large", so that one `switch` on `code` can handle both
 * this error and a `FrameError`.
 */
export function tooLarge(subject: string, option: string, limit: number): LimitError {
  return Object.assign(new LimitError(subject, { option, limit }), { code: "too-large" });
}
