import { onAbort } from "../../bytes/settle.ts";

/**
 * Runs `work`, but rejects as soon as `signal` aborts. If `signal` is already aborted, `work` never
 * runs.
 */
export function unlessCancelled<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    onAbort(signal, reject);
    work().then(resolve, reject);
  });
}
