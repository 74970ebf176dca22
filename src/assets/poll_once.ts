import { PollIterator } from "../bytes/poll_iterator.ts";

/**
 * Polls for one value. `open` gets the function to call when it is worth polling again. `stop` is
 * called once, whether the value came, `poll` threw or `signal` aborted.
 */
export async function pollOnce<T>(
  open: (wake: () => void) => { poll(): T | undefined; stop?(reason: unknown): void },
  signal?: AbortSignal,
): Promise<T> {
  signal?.throwIfAborted();
  const iterator = new PollIterator<T>((wake) => {
    const source = open(wake);
    return { isDone: false, poll: () => source.poll(), stop: (reason) => source.stop?.(reason) };
  }, signal);
  const { value } = await iterator.next();
  iterator.return();
  return value!;
}
