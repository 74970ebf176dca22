import { describe, functionOption } from "../../bytes/arguments.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { ignore } from "../../bytes/settle.ts";
import { streamsToAnyServer } from "../../http/fetch_traits.ts";
import { discardSource } from "../../io/source.ts";
import { denoResourceOf } from "../../io/shape.ts";
import type { ByteSource } from "../../io/types.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import type { MessageScanner } from "../message_scanner.ts";
import { PolledPromise } from "../polled_promise.ts";
import type { Exchange } from "./backend.ts";
import {
  type AnswerReader,
  type OutgoingRequest,
  scanAnswers,
  type Transport,
} from "./transport.ts";

type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;
type Parts = OutgoingRequest<unknown>["parts"];
type Post = (parts: Parts, signal: AbortSignal) => Promise<Response>;

/**
 * A request is streamed only if its parts average at least this many bytes, because each streamed
 * part costs a separate write.
 */
const MIN_STREAMED_PART_SIZE = 32768;

/**
 * Sends each request as a POST of its own.
 *
 * An upload of large assets is sent as a stream, because `fetch` copies a `Uint8Array` body, and
 * the garbage from those copies doubles the peak memory on Deno 2.9. But a stream can't follow a
 * redirect, and some servers refuse a streamed body. So if a streamed request fails, it is sent
 * again as bytes, and no later request is streamed.
 */
export function httpTransport(
  catalog: Catalog,
  url: string,
  options: { headers?: RequestInit["headers"]; fetch?: Fetch },
): Transport {
  const send: Fetch = functionOption("fetch", options.fetch) ?? fetchOrExplain;
  const headers = new Headers(options.headers);
  if (!headers.has("content-type")) headers.set("content-type", "application/octet-stream");
  // The user's own `fetch` may sign, keep or resend the body, so it always gets bytes.
  let mayStream = options.fetch === undefined;

  async function post(parts: Parts, signal: AbortSignal): Promise<Response> {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    const init = { method: "POST", headers: new Headers(headers), signal };
    const isLargeUpload = parts.length > 1 && size >= parts.length * MIN_STREAMED_PART_SIZE;
    if (mayStream && isLargeUpload && streamsToAnyServer()) {
      const streamed = { ...init, body: streamParts(parts), duplex: "half" as const };
      const response = await fetch(url, streamed).catch(ignore);
      if (response?.status === 200) return response;
      if (response) discardSource(response, undefined);
      signal.throwIfAborted();
      mayStream = false;
    }
    return await send(url, { ...init, body: joinParts(parts, size) });
  }

  return {
    send: (request) => new HttpExchange(catalog, request, post),
    close: () => Promise.resolve(),
  };
}

/**
 * Calls the global `fetch`. If that fails and `url` looks like a directory's path, the error
 * suggests `directoryStore`.
 */
async function fetchOrExplain(url: string, init: RequestInit): Promise<Response> {
  try {
    return await fetch(url, init);
  } catch (cause) {
    const mayBeUrl = url.includes(":/") || !!(globalThis as { location?: unknown }).location;
    if (mayBeUrl || !(cause instanceof TypeError)) throw cause;
    throw new TypeError(
      `The server's URL is not valid, got ${
        describe(url)
      }: for a directory, pass directoryStore(path)`,
      { cause },
    );
  }
}

class HttpExchange<T> implements Exchange<T> {
  #isComplete = false;
  #controller = new AbortController();
  #scanner: MessageScanner | undefined;
  #reader: PolledPromise<AnswerReader<T> | undefined>;

  constructor(catalog: Catalog, request: OutgoingRequest<T>, post: Post) {
    this.#reader = new PolledPromise(this.#open(catalog, request, post), request.wake);
  }

  poll(): T | "complete" | undefined {
    const reader = this.#reader.poll();
    const result = reader?.poll();
    if (result !== undefined || !reader?.isDone) return result;
    // Read to the end of the body, which checks for stray bytes and frees the socket for reuse.
    this.#isComplete = this.#scanner!.hasEnded();
    return this.#isComplete ? "complete" : undefined;
  }

  stop(reason: unknown): void {
    this.#scanner?.cancel(reason);
    if (!this.#isComplete) this.#controller.abort(reason);
  }

  async #open(
    catalog: Catalog,
    request: OutgoingRequest<T>,
    post: Post,
  ): Promise<AnswerReader<T> | undefined> {
    const { signal } = this.#controller;
    const response = await post(request.parts, signal);
    if (signal.aborted) return void discardSource(response, signal.reason);
    if (response.status !== 200) {
      discardSource(response, undefined);
      throw request.explainStatus?.(response.status) ??
        statusError(response, request.parts.length > 1);
    }
    const scanner = this.#scanner = scanAnswers(withReusedBuffer(response), catalog);
    scanner.onReady = request.wake;
    return request.openAnswer(scanner);
  }
}

/**
 * Reads a body from Deno's `fetch` into one reused buffer, so each chunk is valid only until the
 * next read. By default Deno 2.9 allocates a new buffer for each chunk, and that garbage costs
 * `getFile` a fifth of its CPU time.
 */
function withReusedBuffer(response: Response): ByteSource {
  if (!response.body || !denoResourceOf(response.body)) return response;
  const reader = response.body.getReader({ mode: "byob" });
  let buffer = new ArrayBuffer(PIECE_SIZE);
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return controller.close();
      buffer = value.buffer;
      controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  }, { highWaterMark: 0 });
}

// Don't use `type: "bytes"`: a byte stream would detach the buffer that the parts share.
function streamParts(parts: Parts): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller): void {
      for (const part of parts) controller.enqueue(part);
      controller.close();
    },
  });
}

function joinParts(parts: Parts, size: number): Uint8Array<ArrayBuffer> {
  if (parts.length === 1) return parts[0]!;
  const body = new Uint8Array(size);
  let at = 0;
  for (const part of parts) {
    body.set(part, at);
    at += part.length;
  }
  return body;
}

function statusError({ status, statusText }: Response, isUpload: boolean): AssetError {
  const advice = isUpload
    ? ": the server or a proxy limits the size of a request's body"
    : ": the server may need a lower maxWanted from the client";
  const name = `${status} ${statusText}`.trim();
  return new AssetError(
    `The asset server answered with status ${name}, expected 200${status === 413 ? advice : ""}`,
    { code: "http-status", status },
  );
}
