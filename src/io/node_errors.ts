/** Letting go of a Node stream, where an error that nobody hears kills the process. */

/** What Node's streams have in common. */
export interface NodeStream {
  on(event: string, listener: (error?: unknown) => void): unknown;
  off?(event: string, listener: (error?: unknown) => void): unknown;
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
}

/** Hears `events` of `stream`, and does nothing about them, until one of `ends`. */
export function hearUntil(stream: NodeStream, events: string[], ends: string[]): void {
  const onEvent = (): void => {};
  const onEnd = (): void => {
    for (const event of events) stream.off?.(event, onEvent);
    for (const end of ends) stream.off?.(end, onEnd);
  };
  for (const event of events) stream.on(event, onEvent);
  for (const end of ends) stream.on(end, onEnd);
}

/** Hears the errors of `stream` until it closes, which is the last thing that it does. */
export function hearUntilClosed(stream: NodeStream): void {
  hearUntil(stream, ["error"], ["close"]);
}

/** Hears the error that a stream which is on its way out may have yet to emit. */
export function hearLastError(stream: NodeStream): void {
  if (stream.errored || (stream.destroyed && !stream.closed)) hearUntilClosed(stream);
}
