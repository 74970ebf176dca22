import { describe } from "../../bytes/arguments.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { ignore, interruptible, onAbort } from "../../bytes/settle.ts";
import { encoder } from "../../bytes/utf8.ts";
import { MAX_SCOPE_SIZE } from "../wire.ts";
import type { CallContext } from "./backend.ts";
import { clientClosed, type ClientState } from "./client_state.ts";
import type { Retries } from "./retries.ts";

/** Checks the `scope` option and encodes it. */
export function encodeScope(scope: string | undefined): Uint8Array | undefined {
  if (scope === undefined) return undefined;
  if (typeof scope !== "string" || !isWellFormed(scope)) {
    throw new TypeError(`scope must be well-formed text, got ${describe(scope)}`);
  }
  const bytes = encoder.encode(scope);
  if (bytes.length > MAX_SCOPE_SIZE) {
    throw new RangeError(`scope must be at most ${MAX_SCOPE_SIZE} bytes, got ${bytes.length}`);
  }
  return bytes;
}

/**
 * One call of `missing`, `put`, `putFile` or `getFile`. The whole call fails as soon as any part of
 * its work fails, the caller's signal aborts, or the client is closed.
 */
export class Call implements CallContext {
  readonly client: ClientState;
  readonly scope: Uint8Array | undefined;
  #failure = new FailureLatch();
  #listeners = new Set<(reason: unknown) => void>();
  #controller: AbortController | undefined;
  #unlisten: () => void = ignore;

  constructor(client: ClientState, scope: Uint8Array | undefined, signal: AbortSignal | undefined) {
    this.client = client;
    this.scope = scope;
    client.active.add(this);
    if (signal?.aborted) this.fail(signal.reason);
    else if (client.isClosed) this.onClose();
    else this.#unlisten = onAbort(signal, (reason) => this.fail(reason));
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = this.#controller = new AbortController();
      this.onFailure((reason) => controller.abort(reason));
    }
    return this.#controller.signal;
  }

  /** Runs `work` and ends the call. If the call fails, this rejects without waiting for `work`. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await interruptible(work(), (reject) => this.onFailure(reject));
    } catch (error) {
      this.fail(error);
      throw error;
    } finally {
      this.finish();
    }
  }

  /**
   * Calls `listener` when the call fails, or at once if it has already failed. Returns a function
   * that removes the listener.
   */
  onFailure(listener: (reason: unknown) => void): () => void {
    if (this.#failure.hasFailed) listener(this.#failure.reason);
    else this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  throwIfFailed(): void {
    this.#failure.throwIfFailed();
  }

  /**
   * Waits before a retry, or rejects with `error` if no retry is allowed. If the call fails
   * meanwhile, this rejects at once.
   */
  async backOff(retries: Retries, error: unknown): Promise<void> {
    this.throwIfFailed();
    const milliseconds = retries.delayAfter(error);
    if (milliseconds === undefined) throw error;
    let timer: ReturnType<typeof setTimeout>;
    const elapsed = new Promise<void>((resolve) => timer = setTimeout(resolve, milliseconds));
    await interruptible(elapsed, (reject) => this.onFailure(reject))
      .finally(() => clearTimeout(timer));
  }

  fail(reason: unknown): void {
    if (!this.#failure.fail(reason)) return;
    this.finish();
    for (const listener of this.#listeners) listener(reason);
    this.#listeners.clear();
  }

  /** Stops listening to the caller's signal and to the client. */
  finish(): void {
    this.#unlisten();
    this.client.active.delete(this);
  }

  onClose(): void {
    this.fail(clientClosed());
  }
}
