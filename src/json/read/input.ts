import { BytePuller } from "../../io/byte_puller.ts";
import { ignore, onAbort } from "../../bytes/settle.ts";
import { limitOption } from "../../bytes/arguments.ts";
import { LimitError } from "../../bytes/limit_error.ts";
import { JsonSyntaxError } from "../json_syntax_error.ts";
import { JsonSchemaError } from "./schema.ts";
import { declaredLength, isIncomingRequest, openContent } from "../../io/source.ts";
import type { ByteSource } from "../../io/types.ts";
import type { TokenWindow } from "../token_window.ts";
import { type ReadOptions, windowOptions } from "./options.ts";

/** A window that is fed from a source: the thin layer that awaits, and that ends everything once. */
export class Input {
  readonly window: TokenWindow;
  failure: { reason: unknown } | undefined = undefined;
  /** Resolves when the pull that is under way has ended, however. It never rejects. */
  arrival: Promise<void> | undefined = undefined;
  /** Under `preventCancel`, the offset from which bytes go back, if not the last token's end. */
  unreadFrom: number | undefined = undefined;
  #puller: BytePuller;
  #isRequest: boolean;
  #wake: () => void = ignore;
  #unlisten: () => void = ignore;
  #listeners: ((reason: unknown) => void)[] = [];

  constructor(source: ByteSource, options: ReadOptions) {
    const makeWindow = windowOptions(options);
    const { signal } = options;
    const limit = limitOption("maxBytes", options.maxBytes, Infinity);
    const total = declaredLength(source);
    const tooLong = (): Error => new LimitError("The input", { option: "maxBytes", limit });
    const puller = this.#puller = new BytePuller(openContent(source), options.preventCancel);
    this.#isRequest = isIncomingRequest(source);
    let count = 0;
    this.window = makeWindow({
      take() {
        const piece = puller.take();
        if (piece && (count += piece.length) > limit) throw tooLong();
        if (piece) options.onProgress?.(count, total);
        return piece;
      },
      get isDone() {
        return puller.isDone;
      },
      get isText() {
        return puller.isText;
      },
    });
    if ((total ?? 0) > limit) this.fail(tooLong());
    this.window.keepsHeldBytes = options.preventCancel ?? false;
    if (signal?.aborted) this.fail(signal.reason);
    else this.#unlisten = onAbort(signal, (reason) => this.fail(reason));
  }

  /** Throws if reading has failed or was cancelled. */
  check(): void {
    if (this.failure) throw this.failure.reason;
  }

  /** Moves the window on. False at the end, or if that must wait for `arrival`. */
  advance(): boolean {
    this.check();
    const { window } = this;
    try {
      while (!window.step()) {
        if (window.isFinished) this.#unlisten();
        if (window.isFinished || this.arrival) return false;
        const pull = this.#puller.pull();
        if (pull) {
          this.arrival = new Promise((resolve) => this.#wake = resolve);
          pull.then(this.#arrived, this.#failed);
        }
        this.check();
        if (pull) return false;
      }
      return true;
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Ends reading for good. */
  fail(reason: unknown): void {
    if (this.#isRequest && reason instanceof LimitError) Object.assign(reason, { status: 413 });
    if (
      this.#isRequest && (reason instanceof JsonSyntaxError || reason instanceof JsonSchemaError)
    ) {
      Object.assign(reason, { status: 400 });
    }
    if (this.failure) return;
    this.failure = { reason };
    this.#unlisten();
    this.#puller.cancel(reason, this.window.bytesFrom(this.unreadFrom ?? this.window.consumed));
    this.#arrived();
    for (const listener of this.#listeners.splice(0)) listener(reason);
  }

  /** Calls `listener` on failure, and returns the function that stops listening. */
  onFail(listener: (reason: unknown) => void): () => void {
    if (this.failure) listener(this.failure.reason);
    else this.#listeners.push(listener);
    return () => {
      const index = this.#listeners.indexOf(listener);
      if (index >= 0) this.#listeners.splice(index, 1);
    };
  }

  #arrived = (): void => {
    this.arrival = undefined;
    this.#wake();
  };

  #failed = (error: unknown): void => this.fail(error);
}
