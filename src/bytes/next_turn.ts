/**
 * Yields to the event loop for one round, or *turn*. No single method works everywhere.
 * `setTimeout` sleeps, is slowed in hidden tabs and is faked in tests. A `MessageChannel` starves
 * timers on Deno, Bun and workerd.
 */
import { denoVersion } from "./runtime.ts";
import { ignore } from "./settle.ts";

type SetImmediate = (callback: () => void) => object | undefined;
type ChannelConstructor = new () => {
  port1: { onmessage: unknown; close(): void };
  port2: { postMessage(message: unknown): void };
};

interface Globals {
  MessageChannel?: ChannelConstructor;
  setImmediate?: SetImmediate;
  clearImmediate?(handle: unknown): void;
  scheduler?: { wait?(milliseconds: number): Promise<void> };
  process?: { getBuiltinModule?(name: string): Globals | undefined };
}

/** While its event loop is busy, Deno 2.9 polls its sockets only once in 61 turns. */
const DENO_TURNS = 62;
/** Node and Bun need two turns, because `setImmediate` in an I/O callback runs before any timer. */
const TURNS = 2;

const globals = globalThis as unknown as Globals;

/**
 * The timer functions as they were when this module was imported, which is usually before a test
 * fakes them. This copies the property descriptors, because reading the values takes 10 ms on Deno.
 */
const timersAtImport: Globals = /* @__PURE__ */ ((): Globals => {
  const timers = {};
  for (const name of ["setImmediate", "clearImmediate"]) {
    Object.defineProperty(timers, name, Object.getOwnPropertyDescriptor(globalThis, name) ?? {});
  }
  return timers;
})();

let realImmediate: SetImmediate | undefined;
let sharedTurn: Promise<void> | undefined;

/** Returns the given `setImmediate`, unless it is a fake, which might never call back. */
function unlessFake({ setImmediate, clearImmediate }: Globals = {}): SetImmediate | undefined {
  const handle = setImmediate?.(ignore);
  clearImmediate?.(handle);
  return handle?.constructor?.name === "Immediate" ? setImmediate : undefined;
}

/** Calls `callback` after `immediates` rounds of `setImmediate`. Falls back on `MessageChannel`. */
function schedule(callback: () => void, immediates: number): void {
  const builtin = (name: string): Globals | undefined => globals.process?.getBuiltinModule?.(name);
  const immediate = realImmediate ??= unlessFake(timersAtImport) ??
    unlessFake(builtin("node:timers"));
  if (immediate) {
    const step = (): void => immediates-- > 0 ? void immediate(step) : callback();
    return step();
  }
  // Jest's jsdom hides both `setImmediate` and `MessageChannel`.
  const Channel = globals.MessageChannel ?? builtin("node:worker_threads")?.MessageChannel;
  if (!Channel) return callback();
  const { port1, port2 } = new Channel();
  // Send two messages in a row. A browser delivers the first before it runs a timer that is due, so
  // one message would not let timers run.
  let left = 2;
  port1.onmessage = (): void => {
    if (--left > 0) return port2.postMessage(0);
    port1.close();
    callback();
  };
  port2.postMessage(0);
}

/** Waits with `scheduler.wait` on workerd, and with `fallback` elsewhere. */
async function wait(fallback: () => Promise<void>): Promise<void> {
  try {
    // On workerd, the promise from `fallback` can't be shared between requests: the request that
    // created it may end before it resolves.
    await (globals.scheduler?.wait ? globals.scheduler.wait(0) : fallback());
  } catch {
    // workerd refuses to wait outside a request.
  }
}

/**
 * Resolves after timers and I/O have run, or at once if the runtime has no way to yield. All
 * callers share one promise, so that many jobs block the event loop no longer than one job does.
 */
export function nextTurn(): Promise<void> {
  return wait(() =>
    sharedTurn ??= new Promise<void>((resolve) =>
      schedule(resolve, denoVersion() ? DENO_TURNS : TURNS)
    )
      .finally(() => sharedTurn = undefined)
  );
}

/** Resolves soon after all pending microtasks have run. */
export function afterMicrotasks(): Promise<void> {
  return wait(() => new Promise((resolve) => schedule(resolve, 1)));
}
