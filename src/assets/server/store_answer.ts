/**
 * Answers a `get` request from a store. The stored bytes are never decoded, and a large asset is
 * not copied. An asset that is damaged or too large is reported to the server's `onError` and left
 * out of the answer, so the client sees it as missing.
 */
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { PollIterator } from "../../bytes/poll_iterator.ts";
import { onAbort } from "../../bytes/settle.ts";
import { MessageBuilder } from "../message_builder.ts";
import { StoreReader } from "../store_access/store_reader.ts";
import type { AssetStore } from "../stores/asset_store.ts";
import { END } from "../wire.ts";
import { CANCELLED_REPLY, SEARCH_FAILED_REPLY } from "./reply.ts";
import type { WantRequest } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";

/** Byte arrays to send in order. Together they hold one or more whole frames. */
type Parts = Uint8Array<ArrayBuffer>[];

/**
 * Yields the answer's frames. The store is not read until the first `next` call. If
 * `cancelSignal` aborts or the store fails, the answer ends with an error frame.
 */
export function storeAnswer(
  settings: ServerSettings,
  store: AssetStore,
  { wanted, context }: WantRequest,
  cancelSignal?: AbortSignal,
): AsyncIterableIterator<Parts, undefined> {
  const { catalog } = settings;
  const controller = new AbortController();
  const errorContext = { ...context, signal: controller.signal };
  const message = new MessageBuilder();
  let assetCount = 0;

  /** Frames the assets that `reader` has ready. After the last asset, it adds the end frame. */
  function readFrames(reader: StoreReader): Parts | undefined {
    for (let asset; message.size < PIECE_SIZE && (asset = reader.poll());) {
      if ("error" in asset) {
        settings.report(asset.error, errorContext);
        continue;
      }
      assetCount++;
      message.addAssetHeader(asset);
      if (asset.content.length >= PIECE_SIZE) return [message.take(), asset.content];
      message.addBytes(asset.content);
    }
    if (reader.isDone) message.add(END, assetCount);
    return message.size > 0 ? [message.take()] : undefined;
  }

  return new PollIterator((wake) => {
    const reader = new StoreReader({ store, catalog, verify: catalog.verify }, wanted, wake);
    const producer = {
      isDone: false,
      poll(): Parts | undefined {
        if (producer.isDone) return undefined;
        try {
          cancelSignal?.throwIfAborted();
          const frames = readFrames(reader);
          producer.isDone = reader.isDone;
          return frames;
        } catch (error) {
          producer.stop(error);
          producer.isDone = true;
          if (cancelSignal?.aborted) return [message.fail(CANCELLED_REPLY)];
          settings.report(error, errorContext);
          return [message.fail(SEARCH_FAILED_REPLY)];
        }
      },
      stop(reason: unknown): void {
        reader.stop(reason);
        if (!producer.isDone) controller.abort(reason);
      },
    };
    onAbort(cancelSignal, (reason) => {
      producer.stop(reason);
      wake();
    });
    return producer;
  });
}
