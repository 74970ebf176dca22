/** Functions for ending asynchronous work without hanging or leaking. */

/** Does nothing, on purpose. */
export function ignore(): void {}

/** Whether `await` would wait for `value`. */
export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** Starts a source's or sink's clean-up. Does not wait for it, and ignores its errors. */
export function detach(cleanUp: () => unknown): void {
  try {
    const result = cleanUp();
    if (isThenable(result)) result.then(ignore, ignore);
  } catch {
    // The error that caused the clean-up is the one to report.
  }
}

/** Calls `listener` when `signal` aborts, and returns the function that stops listening. */
export function onAbort(
  signal: AbortSignal | null | undefined,
  listener: (reason: unknown) => void,
): () => void {
  if (!signal) return ignore;
  const handler = (): void => listener(signal.reason);
  signal.addEventListener("abort", handler, { once: true });
  return () => signal.removeEventListener("abort", handler);
}

/** Calls `listener` when a `WritableStream` is aborted. Some runtimes' types omit `signal`. */
export function onStreamAbort(controller: object, listener: (reason: unknown) => void): void {
  onAbort((controller as { signal?: AbortSignal }).signal, listener);
}

/**
 * Waits for `promise`, unless interrupted. `listen` receives a function that rejects the result
 * early, and returns a function that stops listening.
 */
export function interruptible<T>(
  promise: PromiseLike<T>,
  listen: (interrupt: (reason: unknown) => void) => () => void,
): Promise<T> {
  let unlisten = ignore;
  return new Promise<T>((resolve, reject) => {
    unlisten = listen(reject);
    promise.then(resolve, reject);
  }).finally(() => unlisten());
}

/** The error to use when something was stopped and no reason was given. */
export function abortError(message: string): Error {
  return new DOMException(message, "AbortError");
}
