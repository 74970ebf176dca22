/**
 * Waiting for a turn of the event loop. No one way serves everywhere: `setTimeout` sleeps, is slowed
 * in hidden tabs and is faked in tests, and messages starve timers on Deno, Bun and workerd.
 */
import { denoVersion } from "./runtime.ts";
import { ignore } from "./settle.ts";

type SetImmediate = (callback: () => void) => object | undefined;
type Messages = new () => {
  port1: { onmessage: unknown; close(): void };
  port2: { postMessage(message: unknown): void };
};

interface Globals {
  MessageChannel?: Messages;
  setImmediate?: SetImmediate;
  clearImmediate?(handle: unknown): void;
  scheduler?: { wait?(milliseconds: number): Promise<void> };
  process?: { getBuiltinModule?(name: string): Globals | undefined };
}

/** While its loop has work at hand, Deno looks at its sockets only once in 61 turns. */
const DENO_TURNS = 62;
/** On Node and Bun, work that I/O has woken comes to its first immediate before any timer. */
const TURNS = 2;

const globals = globalThis as unknown as Globals;

/**
 * The timers as they are at import, which mostly comes before a test fakes them. Getters are kept
 * and not run: Deno's take 10 ms to load what they give.
 */
const early: Globals = /* @__PURE__ */ ((): Globals => {
  const timers = {};
  for (const name of ["setImmediate", "clearImmediate"]) {
    Object.defineProperty(timers, name, Object.getOwnPropertyDescriptor(globalThis, name) ?? {});
  }
  return timers;
})();

let realImmediate: SetImmediate | undefined;
let shared: Promise<void> | undefined;

/** The `setImmediate` of `timers`, unless it is a fake, which might never call back. */
function genuine({ setImmediate, clearImmediate }: Globals = {}): SetImmediate | undefined {
  const handle = setImmediate?.(ignore);
  clearImmediate?.(handle);
  return handle?.constructor?.name === "Immediate" ? setImmediate : undefined;
}

function schedule(callback: () => void, immediates: number): void {
  const builtin = (name: string): Globals | undefined => globals.process?.getBuiltinModule?.(name);
  const immediate = realImmediate ??= genuine(early) ?? genuine(builtin("node:timers"));
  if (immediate) {
    const step = (): void => immediates-- > 0 ? void immediate(step) : callback();
    return step();
  }
  // Jest's jsdom hides both globals.
  const Channel = globals.MessageChannel ?? builtin("node:worker_threads")?.MessageChannel;
  if (!Channel) return callback();
  const { port1, port2 } = new Channel();
  // A browser queues a timer that is due behind the first message, so it takes a second.
  let left = 2;
  port1.onmessage = (): void => {
    if (--left > 0) return port2.postMessage(0);
    port1.close();
    callback();
  };
  port2.postMessage(0);
}

async function wait(elsewhere: () => Promise<void>): Promise<void> {
  try {
    // Only workerd has `wait`. There a turn belongs to one request, which may end before it comes.
    await (globals.scheduler?.wait ? globals.scheduler.wait(0) : elsewhere());
  } catch {
    // workerd refuses to wait outside a request.
  }
}

/**
 * Resolves once timers and I/O have had a turn, or at once where there is no way to give one. All
 * who wait share a turn, so that many jobs hold up the loop no longer than one does.
 */
export function nextTurn(): Promise<void> {
  return wait(() =>
    shared ??= new Promise<void>((resolve) => schedule(resolve, denoVersion() ? DENO_TURNS : TURNS))
      .finally(() => shared = undefined)
  );
}

/** Resolves as soon as it can once no microtask is left to run. */
export function afterMicrotasks(): Promise<void> {
  return wait(() => new Promise((resolve) => schedule(resolve, 1)));
}
