import type { FrameScanner } from "../../frames/frame_scanner.ts";
import type { Failure } from "../../bytes/failure.ts";
import { discardSource } from "../../io/source.ts";
import { AssetError } from "../asset_error.ts";
import { AssetStreamReader, scanAssets } from "../codec/stream_reader.ts";
import { hasEnded } from "../message_frames.ts";
import type { Catalog } from "../codec/catalog.ts";
import {
  type Exchange,
  type OutgoingRequest,
  type Transport,
  truncatedAnswer,
} from "./transport.ts";
import type { Asset } from "../types.ts";

type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;

/** Sends each request as a POST of its own. */
export function httpTransport(
  catalog: Catalog,
  url: string,
  options: { headers?: RequestInit["headers"]; fetch?: Fetch },
): Transport {
  const { fetch: send = (url, init) => fetch(url, init) } = options;
  const headers = new Headers(options.headers);
  if (!headers.has("content-type")) headers.set("content-type", "application/octet-stream");
  return {
    send: (request) =>
      new HttpExchange(
        catalog,
        request,
        (signal) =>
          send(url, { method: "POST", headers: new Headers(headers), body: request.bytes, signal }),
      ),
    close: () => Promise.resolve(),
  };
}

class HttpExchange implements Exchange {
  outcome: "complete" | undefined;
  #controller = new AbortController();
  #body: { scanner: FrameScanner; reader: AssetStreamReader } | undefined;
  #failure: Failure | undefined;

  constructor(
    catalog: Catalog,
    request: OutgoingRequest,
    post: (signal: AbortSignal) => ReturnType<Fetch>,
  ) {
    this.#open(catalog, request, post).catch((reason) => this.#failure = { reason }).then(
      request.wake,
    );
  }

  poll(): Asset | undefined {
    if (this.#failure) throw this.#failure.reason;
    if (!this.#body) return undefined;
    const { scanner, reader } = this.#body;
    const asset = reader.poll();
    // Reading to the very end also lets the runtime use the socket again.
    if (reader.isDone && hasEnded(scanner)) this.outcome = "complete";
    return asset;
  }

  stop(reason: unknown): void {
    this.#body?.scanner.cancel(reason);
    if (!this.outcome) this.#controller.abort(reason);
  }

  async #open(
    catalog: Catalog,
    request: OutgoingRequest,
    post: (signal: AbortSignal) => ReturnType<Fetch>,
  ): Promise<void> {
    const { signal } = this.#controller;
    const response = await post(signal);
    if (signal.aborted) return discardSource(response, signal.reason);
    if (response.status !== 200) {
      discardSource(response, undefined);
      const { status, statusText } = response;
      const hint = status === 413 ? ": the server may need a lower maxWanted from the client" : "";
      const name = `${status} ${statusText}`.trim();
      throw new AssetError(`The asset server answered with status ${name}, expected 200${hint}`, {
        code: "http-status",
        status,
      });
    }
    const scanner = scanAssets(response, catalog, { explain: truncatedAnswer });
    scanner.onReady = request.wake;
    this.#body = { scanner, reader: new AssetStreamReader(scanner, catalog, request.admit) };
  }
}
