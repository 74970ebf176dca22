/** Small pieces for ending work without hanging or leaking. */

/** Does nothing, on purpose. */
export function ignore(): void {}

/** Whether `await` would wait for `value`. */
export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** Starts someone else's clean-up. It may be stuck or fail, and neither may hold up or mask ours. */
export function detach(cleanUp: () => unknown): void {
  try {
    const result = cleanUp();
    if (isThenable(result)) result.then(ignore, ignore);
  } catch {
    // The reason for the clean-up is the error that matters.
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

/** Calls `listener` as soon as a `WritableStream` is aborted. Some runtimes' types lack the signal. */
export function onStreamAbort(controller: object, listener: (reason: unknown) => void): void {
  onAbort((controller as { signal?: AbortSignal }).signal, listener);
}

/** Waits for someone else's promise, but no longer than until `listen` calls back with a reason. */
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

/** The error for an ending that came with no reason. */
export function abortError(message: string): Error {
  return new DOMException(message, "AbortError");
}
