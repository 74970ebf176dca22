import { LimitError } from "../../../bytes/limit_error.ts";
import { blame } from "../../scan/errors/faults.ts";
import type { InputSettings } from "./options.ts";

/** The input as it comes, in an encoding that is yet to be found out. */
export interface RawInput {
  /** The next piece, *borrowed*, or `undefined` if there is none now. */
  take(): Uint8Array | undefined;
  /** The input between two offsets as the string that it came in, if that is still at hand. */
  textAt?(start: number, end: number): string | undefined;
  /** Whether there will never be more. Asked only after `take` gave nothing. */
  readonly isDone: boolean;
  /** It came as a string, so it is UTF-8 whatever the options say. */
  readonly isText: boolean;
}

/** What is known of an input before it is read. */
export interface Origin {
  length?: number | undefined;
  /** It is a request to a server. */
  isRequest?: boolean;
  /** What to add to the message of a syntax error. */
  hint?: string | undefined;
}

/** The error for an input over `maxBytes`. */
export function inputTooLong(limit: number, origin: Origin): LimitError {
  return blame(origin, new LimitError("The input", { option: "maxBytes", limit }));
}

/** Counts the bytes of `raw`, if `maxBytes` or `onProgress` needs that. */
export function metered(raw: RawInput, settings: InputSettings, origin: Origin): RawInput {
  const { maxBytes, onProgress } = settings;
  if (maxBytes === Infinity && !onProgress) return raw;
  let count = 0;
  // The piece in hand is lost if `onProgress` throws or reads on, so either ends the reading.
  let isReporting = false;
  let failure: { reason: unknown } | undefined;
  function report(): void {
    isReporting = true;
    try {
      onProgress!(Math.min(count, maxBytes), origin.length);
    } catch (reason) {
      failure ??= { reason };
    }
    isReporting = false;
    if (failure) throw failure.reason;
  }
  return {
    take() {
      if (isReporting) failure ??= { reason: new TypeError("Cannot read from inside onProgress") };
      if (failure) throw failure.reason;
      let piece = count > maxBytes ? undefined : raw.take();
      // All that fits is read first, so that what is delivered does not depend on the chunks.
      if (piece && (count += piece.length) > maxBytes) {
        piece = piece.subarray(0, maxBytes - count);
        if (piece.length === 0) piece = undefined;
      }
      if (!piece && count > maxBytes) throw inputTooLong(maxBytes, origin);
      if (piece && onProgress) report();
      return piece;
    },
    get isDone() {
      return raw.isDone;
    },
    get isText() {
      return raw.isText;
    },
  };
}
