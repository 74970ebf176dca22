/** Listening to Node streams, where an "error" event with no listener ends the process. */
import { ignore } from "../bytes/settle.ts";

/** What Node's streams have in common. */
export interface NodeStream {
  on(event: string, listener: (error?: unknown) => void): unknown;
  off?(event: string, listener: (error?: unknown) => void): unknown;
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
}

/** Calls `listener` on each of `events`, and returns the function that stops listening. */
export function listen(
  stream: NodeStream | null | undefined,
  events: string[],
  listener: (error?: unknown) => void,
): () => void {
  for (const event of events) stream?.on(event, listener);
  return () => events.forEach((event) => stream?.off?.(event, listener));
}

/**
 * Adds a no-op listener for each of `events`. Removes those listeners as soon as any event in
 * `ends` fires.
 */
export function ignoreUntil(stream: NodeStream, events: string[], ends: string[]): void {
  const stopIgnoring = listen(stream, events, ignore);
  const stopWaiting = listen(stream, ends, () => (stopIgnoring(), stopWaiting()));
}

/** Ignores the errors of `stream` until "close", which is its last event. */
export function ignoreErrors(stream: NodeStream): void {
  ignoreUntil(stream, ["error"], ["close"]);
}

/** If `stream` has failed or is being destroyed, ignores the error that it may still emit. */
export function ignorePendingError(stream: NodeStream): void {
  if (stream.errored || (stream.destroyed && !stream.closed)) ignoreErrors(stream);
}
