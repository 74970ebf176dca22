/** Answers `missing` and `put` requests. The HTTP server and the connection server share this. */
import { isAssetFailure } from "../asset_error.ts";
import { AssetStreamReader } from "../codec/stream_reader.ts";
import { type ErrorReply, MessageBuilder } from "../message_builder.ts";
import { findMissing } from "../store_access/find_missing.ts";
import { StoreWriter } from "../store_access/store_writer.ts";
import type { Checksum, FindContext } from "../types.ts";
import { LIMIT, REFUSED, SOURCE_FAILED } from "../wire.ts";
import { errorReplyFor, type Reply } from "./reply.ts";
import type { RequestReader } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";

const NOT_ACCEPTED: ErrorReply = {
  code: REFUSED,
  message: "This server does not accept the upload",
};

/** Returns a reply that lists which of `checksums` the store lacks. Never rejects. */
export async function answerMissing(
  settings: ServerSettings,
  checksums: ReadonlySet<Checksum>,
  context: FindContext,
): Promise<Reply> {
  try {
    const store = await settings.storeForUploads(context);
    if (!store) return NOT_ACCEPTED;
    const missing = await findMissing(store, [...checksums], context.signal);
    return new MessageBuilder().add(LIMIT, settings.catalog.maxAssetSize).addWants(missing).end();
  } catch (error) {
    return serverFailed(settings, error, context);
  }
}

/**
 * Reads the assets of a `put`, stores each as it arrives, and returns the reply. After a bad asset
 * it stops reading, and the earlier assets stay stored. It rejects only if the input fails.
 */
export async function receiveUpload(
  settings: ServerSettings,
  input: RequestReader,
  context: FindContext,
): Promise<Reply> {
  let store;
  try {
    store = await settings.storeForUploads(context);
  } catch (error) {
    return serverFailed(settings, error, context);
  }
  if (!store) return NOT_ACCEPTED;

  // The writer gets no signal. Assets that have arrived are stored even if the client is cut off,
  // so that the upload can resume.
  const writer = new StoreWriter(store);
  const reader = new AssetStreamReader(input.scanner, settings.catalog, {
    verify: true,
    accept(checksum, content): true {
      writer.addCopy({ checksum, content });
      return true;
    },
  });
  input.scanner.setLimit(settings.catalog.frameLimit);
  let reply: Reply = new MessageBuilder().end();
  try {
    while (!reader.isDone && !writer.failure.hasFailed) {
      await input.until(() => writer.failure.hasFailed || reader.poll() || reader.isDone);
      if (writer.isFull) await writer.waitForRoom();
    }
  } catch (error) {
    if (!isAssetFailure(error)) throw error;
    reply = errorReplyFor(error);
  } finally {
    await writer.drain();
  }
  return writer.failure.hasFailed ? serverFailed(settings, writer.failure.reason, context) : reply;
}

/** Reports `error` to `onError`, and returns a reply that does not reveal it. */
function serverFailed(settings: ServerSettings, error: unknown, context: FindContext): ErrorReply {
  if (!context.signal.aborted) settings.report(error, context);
  return { code: SOURCE_FAILED, message: "The server failed to handle the upload" };
}
