/** Decides which failures are worth a retry, and how long to wait before retrying. */
import { LimitError } from "../../bytes/limit_error.ts";
import { AssetError } from "../asset_error.ts";

const FIRST_DELAY_MILLISECONDS = 50;
const MAX_DELAY_MILLISECONDS = 5000;

const exemptErrors = /* @__PURE__ */ new WeakSet<object>();

/**
 * Keeps `error` from counting against the retry limit. Use it when a connection fails after it
 * delivered results for other requests: the link works, and the failed request was only waiting in
 * line.
 */
export function exemptFromRetryLimit(error: unknown): void {
  if (error instanceof AssetError) exemptErrors.add(error);
}

/** Counts the consecutive failures of one piece of work. */
export class Retries {
  #limit: number;
  #failures = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Starts the count again, because the work has made progress. */
  reset(): void {
    this.#failures = 0;
  }

  /** Counts `error`, and returns the milliseconds to wait. `undefined` means no retry. */
  delayAfter(error: unknown): number | undefined {
    if (this.#limit === 0 || !isTransient(error)) return undefined;
    if (!exemptErrors.has(error as object) && ++this.#failures > this.#limit) return undefined;
    const delay = FIRST_DELAY_MILLISECONDS * 2 ** Math.max(0, this.#failures - 1);
    // Random jitter keeps the clients of a restarted server from all coming back at once.
    return Math.min(delay, MAX_DELAY_MILLISECONDS) * (0.5 + Math.random() / 2);
  }
}

/** Whether a retry may succeed. An unknown error, as from `fetch` or a store, is worth a retry. */
function isTransient(error: unknown): boolean {
  const status = (error as { status?: unknown } | null | undefined)?.status;
  if (typeof status === "number") return status === 408 || status === 429 || status >= 500;
  if (error instanceof AssetError) return error.code === "truncated" || error.code === "closed";
  return !(error instanceof LimitError);
}
