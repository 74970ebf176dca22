/** The answers that a server writes. Each has the output to itself until it has finished. */
import { abortError, detach, ignore } from "../../bytes/settle.ts";
import type { FrameWriter } from "../../frames/frame_writer.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { Checklist } from "../checklist.ts";
import { AssetStreamWriter } from "../codec/stream_writer.ts";
import type { Checksum, FindAssets, FindContext } from "../types.ts";
import { CANCELLED, SOURCE_FAILED } from "../wire.ts";
import type { ServerSettings } from "./settings.ts";
import { encodeReply, type ErrorReply, type Reply } from "./uploads.ts";

export const CANCELLED_REPLY: ErrorReply = {
  code: CANCELLED,
  message: "The request was cancelled",
};
export const SEARCH_FAILED_REPLY: ErrorReply = {
  code: SOURCE_FAILED,
  message: "The search for assets failed",
};

export interface Answer {
  /**
   * Resolves once the last frame is written or the output has failed. It does not wait for aborted
   * work.
   */
  readonly finished: Promise<void>;
  /** Aborts the work, and tells the client that the answer was cancelled. */
  cancel(): void;
  /** Aborts the work, because nothing more can be sent. */
  stop(reason: unknown): void;
}

/** The answer to a `get` from the user's `find`: one search, and the asset stream that it fills. */
export class SearchAnswer implements Answer {
  readonly finished: Promise<void>;
  #finish: () => void = ignore;
  #controller = new AbortController();
  #writer: AssetStreamWriter;
  #isComplete = false;

  /** Begins the search. If `frames` fails, its owner must call `stop`. */
  constructor(
    settings: ServerSettings,
    find: FindAssets,
    frames: FrameWriter,
    wanted: ReadonlySet<Checksum>,
    context: Omit<FindContext, "signal">,
  ) {
    this.finished = new Promise((resolve) => this.#finish = resolve);
    this.#writer = new AssetStreamWriter(settings.catalog, frames, new Checklist(wanted).tick);
    // Deferred, so that the user's code never runs in the middle of the caller's.
    queueMicrotask(() =>
      this.#search(settings, find, wanted, { ...context, signal: this.#controller.signal })
    );
  }

  cancel(): void {
    this.#fail(CANCELLED_REPLY, clientCancelled());
  }

  stop(reason: unknown): void {
    this.#writer.stop(reason);
    if (!this.#isComplete) this.#controller.abort(reason);
    this.#finish();
  }

  async #search(
    settings: ServerSettings,
    find: FindAssets,
    wanted: ReadonlySet<Checksum>,
    context: FindContext,
  ): Promise<void> {
    if (context.signal.aborted) return;
    try {
      if (wanted.size > 0) await find(wanted, (asset) => this.#writer.write(asset), context);
    } catch (error) {
      // A search that was aborted is expected to throw.
      if (context.signal.aborted) return;
      this.#fail(SEARCH_FAILED_REPLY, error);
      return settings.report(error, context);
    }
    if (context.signal.aborted) return;
    this.#isComplete = true;
    await this.#writer.end().catch(ignore);
    this.#finish();
  }

  #fail({ code, message }: ErrorReply, reason: unknown): void {
    if (this.#controller.signal.aborted) return;
    const written = this.#writer.fail(code, message, reason);
    // A complete search finishes the answer itself, once its end frame is written or dropped.
    if (this.#isComplete) return detach(() => written);
    written.then(this.#finish, this.#finish);
    this.#controller.abort(reason);
  }
}

/** An answer with no assets, on a connection. It is built in memory, and then written. */
export class ReplyAnswer implements Answer {
  readonly finished: Promise<void>;
  #controller = new AbortController();
  #send: (reply: Reply) => void = ignore;

  /** `makeReply` must not reject. */
  constructor(output: PipeWriter, makeReply: (signal: AbortSignal) => Reply | Promise<Reply>) {
    this.finished = new Promise<Reply>((resolve) => this.#send = resolve).then(async (reply) => {
      await output.write(encodeReply(reply));
      output.flush().catch(ignore);
    }).catch(ignore);
    queueMicrotask(async () => {
      const { signal } = this.#controller;
      if (!signal.aborted) this.#send(await makeReply(signal));
    });
  }

  cancel(): void {
    this.stop(clientCancelled());
  }

  stop(reason: unknown): void {
    this.#send(CANCELLED_REPLY);
    this.#controller.abort(reason);
  }
}

export function clientCancelled(): Error {
  return abortError("The client cancelled its request");
}
