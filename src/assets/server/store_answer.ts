import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { PollIterator, type Producer } from "../../bytes/poll_iterator.ts";
import { ignore } from "../../bytes/settle.ts";
import type { PipeWriter } from "../../pipe/pipe_writer.ts";
import { MessageBuilder } from "../message_builder.ts";
import { StoreReader } from "../storage/store_reader.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import type { Checksum, FindContext } from "../types.ts";
import { END } from "../wire.ts";
import { type Answer, CANCELLED_REPLY, clientCancelled, SEARCH_FAILED_REPLY } from "./answer.ts";
import type { ServerSettings } from "./settings.ts";
import type { ErrorReply } from "./uploads.ts";

/** One or more whole frames, in consecutive parts. */
type Parts = Uint8Array<ArrayBuffer>[];

/** A `get` request to a server that has a store. */
interface StoreRequest {
  settings: ServerSettings;
  store: AssetStore;
  wanted: ReadonlySet<Checksum>;
  context: Omit<FindContext, "signal">;
}

/**
 * Produces the frames of an answer from a store. It passes on the stored bytes without decoding
 * them, and a large asset without copying it. An asset that is damaged or too large is reported
 * and left out, so the client finds it missing.
 */
class StoredFrames implements Producer<Parts> {
  isDone = false;
  #settings: ServerSettings;
  #controller = new AbortController();
  #context: FindContext;
  #reader: StoreReader;
  #wake: () => void;
  #message = new MessageBuilder();
  #assetCount = 0;
  #isCancelled = false;

  constructor({ settings, store, wanted, context }: StoreRequest, wake: () => void) {
    const { catalog } = this.#settings = settings;
    this.#context = { ...context, signal: this.#controller.signal };
    this.#reader = new StoreReader({ store, catalog, verify: catalog.verify }, wanted, wake);
    this.#wake = wake;
  }

  poll(): Parts | undefined {
    if (this.isDone) return undefined;
    if (this.#isCancelled) return this.#endWith(CANCELLED_REPLY);
    try {
      return this.#readAssets();
    } catch (error) {
      this.stop(error);
      this.#settings.report(error, this.#context);
      return this.#endWith(SEARCH_FAILED_REPLY);
    }
  }

  /** Stops reading the store, and ends the answer with an error frame. */
  cancel(): void {
    this.#isCancelled = true;
    this.stop(clientCancelled());
    this.#wake();
  }

  stop(reason: unknown): void {
    this.#reader.stop(reason);
    if (!this.isDone) this.#controller.abort(reason);
  }

  #readAssets(): Parts | undefined {
    const message = this.#message;
    for (let asset; message.size < PIECE_SIZE && (asset = this.#reader.poll());) {
      if ("error" in asset) {
        this.#settings.report(asset.error, this.#context);
        continue;
      }
      this.#assetCount++;
      message.addAssetHeader(asset);
      if (asset.content.length >= PIECE_SIZE) return [message.take(), asset.content];
      message.addBytes(asset.content);
    }
    this.isDone = this.#reader.isDone;
    if (this.isDone) message.add(END, this.#assetCount);
    return message.size > 0 ? [message.take()] : undefined;
  }

  #endWith({ code, message }: ErrorReply): Parts {
    this.isDone = true;
    return [this.#message.fail(code, message)];
  }
}

/** The answer as the body of an HTTP response. The store is first read when the body is. */
export function storeAnswerBody(request: StoreRequest): ReadableStream<Uint8Array> {
  const frames = new PollIterator((wake) => new StoredFrames(request, wake));
  // Not a byte stream, which would detach the buffers that the store returned.
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { value: parts } = await frames.next();
      if (!parts) return controller.close();
      for (const part of parts) controller.enqueue(part);
    },
    cancel: () => void frames.return(),
  }, { highWaterMark: 0 });
}

/** The answer on a connection. */
export class StoreAnswer implements Answer {
  readonly finished: Promise<void>;
  #producer!: StoredFrames;
  #frames: PollIterator<Parts>;

  constructor(request: StoreRequest, output: PipeWriter) {
    this.#frames = new PollIterator((wake) => this.#producer = new StoredFrames(request, wake));
    // Deferred, so that an answer that is cancelled at once never calls the store.
    this.finished = Promise.resolve().then(() => this.#writeTo(output)).catch(ignore);
  }

  cancel(): void {
    this.#producer.cancel();
  }

  stop(reason: unknown): void {
    this.#frames.throw(reason).catch(ignore);
  }

  async #writeTo(output: PipeWriter): Promise<void> {
    for await (const parts of this.#frames as AsyncIterable<Parts>) {
      for (const part of parts) await output.write(part);
      output.flush().catch(ignore);
    }
  }
}
