import { abortError, detach, ignore } from "../../bytes/settle.ts";
import type { FrameWriter } from "../../frames/frame_writer.ts";
import { AssetStreamWriter } from "../codec/stream_writer.ts";
import type { Catalog } from "../codec/catalog.ts";
import { Checklist } from "../checklist.ts";
import type { AssetRequest } from "./request_reader.ts";
import type { FindAssets, FindContext } from "../types.ts";
import { CANCELLED, SOURCE_FAILED } from "../wire.ts";

/** What a server is made of. */
export interface ServerSettings {
  catalog: Catalog;
  find: FindAssets;
  maxWanted: number;
  onError(error: unknown, context: FindContext): unknown;
}

/** One search, and the asset stream that it fills. */
export class Answer {
  /** Resolves once the last frame is written, or can't be. It never waits for a stopped search. */
  readonly finished: Promise<void>;
  #finish: () => void = ignore;
  #controller = new AbortController();
  #writer: AssetStreamWriter;
  #isComplete = false;

  /** Begins the search. The owner of `frames` must call `stop` if that fails. */
  constructor(
    settings: ServerSettings,
    frames: FrameWriter,
    asked: AssetRequest & { request?: Request },
  ) {
    const { wanted, ...details } = asked;
    this.finished = new Promise((resolve) => this.#finish = resolve);
    this.#writer = new AssetStreamWriter(settings.catalog, frames, new Checklist(wanted).tick);
    // The user's code never runs inside the owner's call. Any later moment would do.
    queueMicrotask(() =>
      this.#search(settings, wanted, { ...details, signal: this.#controller.signal })
    );
  }

  /** Aborts the search, and tells the client that the answer was cancelled. */
  cancel(): void {
    this.#fail(
      CANCELLED,
      "The request was cancelled",
      abortError("The client cancelled its request"),
    );
  }

  /** Aborts the search, because nothing more can be sent. */
  stop(reason: unknown): void {
    this.#writer.stop(reason);
    if (!this.#isComplete) this.#controller.abort(reason);
    this.#finish();
  }

  async #search(
    settings: ServerSettings,
    wanted: AssetRequest["wanted"],
    context: FindContext,
  ): Promise<void> {
    const { find, onError } = settings;
    if (context.signal.aborted) return;
    try {
      if (wanted.size > 0) await find(wanted, (asset) => this.#writer.write(asset), context);
    } catch (error) {
      // A search that was aborted is expected to throw.
      if (context.signal.aborted) return;
      this.#fail(SOURCE_FAILED, "The search for assets failed", error);
      return detach(() => onError(error, context));
    }
    if (context.signal.aborted) return;
    this.#isComplete = true;
    await this.#writer.end().catch(ignore);
    this.#finish();
  }

  #fail(code: number, message: string, reason: unknown): void {
    if (this.#controller.signal.aborted) return;
    const written = this.#writer.fail(code, message, reason);
    // A complete search finishes the answer itself, once its end frame is written or dropped.
    if (this.#isComplete) return detach(() => written);
    written.then(this.#finish, this.#finish);
    this.#controller.abort(reason);
  }
}
