import { FailureLatch } from "../../bytes/failure.ts";
import type { FrameScanner } from "../../frames/frame_scanner.ts";
import { discardSource } from "../../io/source.ts";
import { AssetError } from "../asset_error.ts";
import type { Catalog } from "../codec/catalog.ts";
import { hasEnded } from "../message_frames.ts";
import { callbackOption } from "../options.ts";
import type { Exchange } from "./backend.ts";
import {
  type AnswerReader,
  type OutgoingRequest,
  scanAnswers,
  type Transport,
} from "./transport.ts";

type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;
type Post = (body: Uint8Array<ArrayBuffer>, signal: AbortSignal) => ReturnType<Fetch>;

/** Sends each request as a POST of its own. */
export function httpTransport(
  catalog: Catalog,
  url: string,
  options: { headers?: RequestInit["headers"]; fetch?: Fetch },
): Transport {
  const send: Fetch = callbackOption("fetch", options.fetch) ?? ((url, init) => fetch(url, init));
  const headers = new Headers(options.headers);
  if (!headers.has("content-type")) headers.set("content-type", "application/octet-stream");
  const post: Post = (body, signal) =>
    send(url, { method: "POST", headers: new Headers(headers), body, signal });
  return {
    send: (request) => new HttpExchange(catalog, request, post),
    close: () => Promise.resolve(),
  };
}

class HttpExchange<T> implements Exchange<T> {
  outcome: "complete" | undefined;
  #controller = new AbortController();
  #body: { scanner: FrameScanner; reader: AnswerReader<T> } | undefined;
  #failure = new FailureLatch();

  constructor(catalog: Catalog, request: OutgoingRequest<T>, post: Post) {
    this.#open(catalog, request, post).catch((reason) => this.#failure.fail(reason))
      .then(request.wake);
  }

  poll(): T | undefined {
    this.#failure.throwIfFailed();
    if (!this.#body) return undefined;
    const { scanner, reader } = this.#body;
    const result = reader.poll();
    // Reading to the very end also lets the runtime use the socket again.
    if (reader.isDone && hasEnded(scanner)) this.outcome = "complete";
    return result;
  }

  stop(reason: unknown): void {
    this.#body?.scanner.cancel(reason);
    if (!this.outcome) this.#controller.abort(reason);
  }

  async #open(catalog: Catalog, request: OutgoingRequest<T>, post: Post): Promise<void> {
    const { signal } = this.#controller;
    const response = await post(joinParts(request.parts), signal);
    if (signal.aborted) return discardSource(response, signal.reason);
    if (response.status !== 200) {
      discardSource(response, undefined);
      throw request.explainStatus?.(response.status) ??
        statusError(response, request.parts.length > 1);
    }
    const scanner = scanAnswers(response, catalog);
    scanner.onReady = request.wake;
    this.#body = { scanner, reader: request.openAnswer(scanner) };
  }
}

function joinParts(parts: readonly Uint8Array<ArrayBuffer>[]): Uint8Array<ArrayBuffer> {
  if (parts.length === 1) return parts[0]!;
  const body = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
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
