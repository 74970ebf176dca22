/** Answering `missing` and `put`, the same way over HTTP and over a connection. */
import { LimitError } from "../../bytes/limit_error.ts";
import { type AssetError, isAssetFailure } from "../asset_error.ts";
import { AssetStreamReader } from "../codec/stream_reader.ts";
import type { EncodedAsset } from "../content.ts";
import { MessageBuilder } from "../message_builder.ts";
import { pollOnce } from "../polling.ts";
import { findMissing } from "../storage/find_missing.ts";
import { StoreWriter } from "../storage/store_writer.ts";
import type { Checksum, FindContext } from "../types.ts";
import { BAD_REQUEST, LIMIT, REFUSED, SOURCE_FAILED, TOO_LARGE, WRONG_CHECKSUM } from "../wire.ts";
import type { RequestInput } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";

/** What an error frame says. */
export interface ErrorReply {
  code: number;
  message: string;
}

/** An answer with no assets: its bytes, or the error to send. */
export type Reply = Uint8Array<ArrayBuffer> | ErrorReply;

const NOT_ACCEPTED: ErrorReply = {
  code: REFUSED,
  message: "This server does not accept the upload",
};

/** The reply to a bad `missing` or `put`. */
export function errorReplyFor(error: AssetError | LimitError): ErrorReply {
  const { message } = error;
  if (error instanceof LimitError) return { code: TOO_LARGE, message };
  return { code: error.code === "wrong-checksum" ? WRONG_CHECKSUM : BAD_REQUEST, message };
}

export function encodeReply(reply: Reply): Uint8Array<ArrayBuffer> {
  return "code" in reply ? new MessageBuilder().fail(reply.code, reply.message) : reply;
}

/** Replies with those of `checksums` that the store lacks. It never rejects. */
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

/** Reads the assets of one `put`, whose upload frame has been read, and stores each as it arrives. */
export class IncomingUpload {
  #settings: ServerSettings;
  #input: RequestInput;
  #reader: AssetStreamReader<EncodedAsset>;

  constructor(settings: ServerSettings, input: RequestInput) {
    this.#settings = settings;
    this.#input = input;
    this.#reader = new AssetStreamReader(input.scanner, settings.catalog, {
      verify: true,
      accept: (checksum, content) => ({ checksum, content }),
    }, true);
  }

  /** After an error: whether the frame boundaries are still known. */
  get isFramingIntact(): boolean {
    return this.#reader.isFramingIntact;
  }

  /**
   * Reads the upload and returns the reply. After a bad asset it stops reading, and the earlier
   * assets stay stored. It rejects only if the input fails or the context's signal aborts. It
   * replaces the scanner's `onReady`, so the caller must set that again.
   */
  async receive(context: FindContext): Promise<Reply> {
    const settings = this.#settings;
    const { signal } = context;
    let store;
    try {
      store = await settings.storeForUploads(context);
    } catch (error) {
      return serverFailed(settings, error, context);
    }
    if (!store) return NOT_ACCEPTED;

    this.#input.expectAssets();
    // No signal: complete assets are kept even if the client is cut off, so that the upload can
    // resume.
    const writer = new StoreWriter(store);
    let reply: Reply = new MessageBuilder().end();
    try {
      while (!writer.failure.hasFailed && !this.#reader.isDone) {
        await this.#fill(writer, signal);
        while (writer.isFull) await writer.waitForWrite();
      }
    } catch (error) {
      if (!isAssetFailure(error)) throw error;
      reply = errorReplyFor(error);
    } finally {
      await writer.drain();
    }
    return writer.failure.hasFailed
      ? serverFailed(settings, writer.failure.reason, context)
      : reply;
  }

  /** Passes assets to `writer` until it is full or has failed, or the request ends. */
  #fill(writer: StoreWriter, signal: AbortSignal): Promise<true> {
    const reader = this.#reader;
    return pollOnce((wake) => {
      this.#input.scanner.onReady = wake;
      return {
        poll(): true | undefined {
          while (!writer.isFull && !writer.failure.hasFailed) {
            const asset = reader.poll();
            if (!asset) return reader.isDone || undefined;
            writer.addCopy(asset);
          }
          return true;
        },
      };
    }, signal);
  }
}

/** Reports `error` to `onError`, and returns a reply that does not reveal it. */
function serverFailed(settings: ServerSettings, error: unknown, context: FindContext): ErrorReply {
  if (!context.signal.aborted) settings.report(error, context);
  return { code: SOURCE_FAILED, message: "The server failed to handle the upload" };
}
