/** Letting go of a Node stream, where an error that nobody hears kills the process. */

/** What Node's streams have in common. */
export interface NodeStream {
  on(event: string, listener: (error?: unknown) => void): unknown;
  off?(event: string, listener: (error?: unknown) => void): unknown;
  readonly closed?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
}

/** Hears the errors of `stream` until it closes, which is the last thing that it does. */
export function hearUntilClosed(stream: NodeStream): void {
  const onError = (): void => {};
  const onClose = (): void => {
    stream.off?.("error", onError);
    stream.off?.("close", onClose);
  };
  stream.on("error", onError);
  stream.on("close", onClose);
}

/** Hears the error that a stream which is on its way out may have yet to emit. */
export function hearLastError(stream: NodeStream): void {
  if (stream.errored || (stream.destroyed && !stream.closed)) hearUntilClosed(stream);
}
