/** Which failures are worth another try, and how long to wait before it. */
import { LimitError } from "../../bytes/limit_error.ts";
import { AssetError } from "../asset_error.ts";

const FIRST_DELAY_MILLISECONDS = 50;
const MAX_DELAY_MILLISECONDS = 5000;

const excused = /* @__PURE__ */ new WeakSet<object>();

/**
 * Marks the error of a request that was queued behind others, on a connection that did work for a
 * while. It had no chance to make progress, so this failure does not count against `retries`.
 */
export function excuse(error: AssetError): void {
  excused.add(error);
}

/** Counts the failures in a row of one piece of work. */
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

  /** Counts `error`, and returns the milliseconds to wait. Throws it if there is to be no retry. */
  delayAfter(error: unknown): number {
    if (this.#limit === 0 || !isTransient(error)) throw error;
    if (!excused.has(error as object) && ++this.#failures > this.#limit) throw error;
    const delay = FIRST_DELAY_MILLISECONDS * 2 ** Math.max(0, this.#failures - 1);
    // A random part keeps the clients of a restarted server from all coming back at once.
    return Math.min(delay, MAX_DELAY_MILLISECONDS) * (0.5 + Math.random() / 2);
  }
}

/** Any error that is not Sluice's own came from `fetch`, a store or the function that connects. */
function isTransient(error: unknown): boolean {
  const status = (error as { status?: unknown } | null | undefined)?.status;
  if (typeof status === "number") return status === 408 || status === 429 || status >= 500;
  if (error instanceof AssetError) return error.code === "truncated" || error.code === "closed";
  return !(error instanceof LimitError);
}
