import { onAbort } from "../../bytes/settle.ts";

/** Runs `work`, but rejects as soon as `cancelled` aborts. If it already has, `work` never runs. */
export function unlessCancelled<T>(cancelled: AbortSignal, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    cancelled.throwIfAborted();
    onAbort(cancelled, reject);
    work().then(resolve, reject);
  });
}
