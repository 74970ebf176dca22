import { FailureLatch } from "../../../bytes/failure.ts";
import { LimitError } from "../../../bytes/limit_error.ts";
import { withHttpStatus } from "../../scan/errors/faults.ts";
import type { ByteInput } from "../../scan/byte_input.ts";
import type { InputSettings } from "./options.ts";

/** What is known about an input before it is read. */
export interface Origin {
  length?: number | undefined;
  /** Whether the input is an incoming HTTP request. */
  isRequest?: boolean;
  /** Advice for a syntax error, in place of the usual hints. */
  hint?: string | undefined;
}

/** The error for an input over `maxBytes`. */
export function inputTooLong(limit: number, origin: Origin): LimitError {
  return withHttpStatus(origin, new LimitError("The input", { option: "maxBytes", limit }));
}

/** Wraps `raw` to enforce `maxBytes` and call `onProgress`. With neither option, returns `raw`. */
export function metered(raw: ByteInput, settings: InputSettings, origin: Origin): ByteInput {
  const { maxBytes, onProgress } = settings;
  if (maxBytes === Infinity && !onProgress) return raw;
  let count = 0;
  // If `onProgress` throws or calls the reader, the current piece is lost, so reading must fail.
  let isReporting = false;
  const failure = new FailureLatch();
  function report(): void {
    isReporting = true;
    try {
      onProgress!(Math.min(count, maxBytes), origin.length);
    } catch (reason) {
      failure.fail(reason);
    }
    isReporting = false;
    failure.throwIfFailed();
  }
  return {
    take() {
      if (isReporting) failure.fail(new TypeError("Cannot read from inside onProgress"));
      failure.throwIfFailed();
      let piece = count > maxBytes ? undefined : raw.take();
      // Deliver the bytes up to the limit before throwing, so that the output does not depend on
      // how the input is split into chunks.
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
