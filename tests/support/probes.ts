/** Sources, sinks and promises whose every move a test can see and script. */
import { setImmediate } from "node:timers";
import { concat, decode } from "./bytes.ts";

export const runtime = "Bun" in globalThis ? "bun" : "version" in Deno ? "deno" : "node";

/** Lets everything that is ready run. It waits for a turn of the event loop, not for time. */
export const turn = () => new Promise<void>((resolve) => setImmediate(resolve));

export function gate<T = void>() {
  let open!: (value: T) => void, fail!: (reason: unknown) => void;
  const promise = new Promise<T>((resolve, reject) => (open = resolve, fail = reject));
  return { promise, open, fail };
}

/** Whether `promise` has settled once everything that is ready has run. */
export function isSettled(promise: Promise<unknown>) {
  return Promise.race([promise.then(() => true, () => true), turn().then(() => false)]);
}

/** What `promise` rejects with. Fails if it resolves. */
export function rejection(promise: PromiseLike<unknown>): Promise<unknown> {
  return Promise.resolve(promise).then(() => {
    throw new Error("Expected a rejection");
  }, (reason) => reason);
}

/** A lazy stream of `chunks`, which then closes, hangs or fails. Its own clean-up never ends. */
export function probeSource<T>(chunks: T[], then: "close" | "hang" | Error = "close") {
  const probe = { pulls: 0, cancels: [] as unknown[], isOver: false };
  const stream = new ReadableStream<T>({
    pull(controller) {
      const index = probe.pulls++;
      if (index < chunks.length) return controller.enqueue(chunks[index]!);
      if (then === "hang") return gate().promise;
      probe.isOver = true;
      if (then === "close") controller.close();
      else controller.error(then);
    },
    cancel(reason) {
      probe.cancels.push(reason);
      return gate().promise;
    },
  }, { highWaterMark: 0 });
  return Object.assign(probe, { stream });
}

/** A sink that records. `onWrite` may delay or fail a write. Its own clean-up never ends. */
export function probeSink(onWrite?: (index: number) => unknown) {
  const probe = { chunks: [] as Uint8Array[], aborts: [] as unknown[], isClosed: false };
  const stream = new WritableStream<Uint8Array>({
    async write(chunk) {
      await onWrite?.(probe.chunks.push(chunk) - 1);
      if (!onWrite) probe.chunks.push(chunk);
    },
    close: () => void (probe.isClosed = true),
    abort(reason) {
      probe.aborts.push(reason);
      return gate().promise;
    },
  });
  const bytes = () => concat(probe.chunks);
  return Object.assign(probe, { stream, bytes, text: () => decode(bytes()) });
}

/** A signal that counts the listeners that are still on it. */
export function probeSignal() {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = new Set<unknown>();
  for (const [name, track] of [["addEventListener", "add"], ["removeEventListener", "delete"]]) {
    const original = signal[name].bind(signal);
    signal[name] = (type, listener, options) => {
      listeners[track](listener);
      original(type, listener, options);
    };
  }
  return { signal, abort: (reason?: unknown) => controller.abort(reason), listeners };
}
