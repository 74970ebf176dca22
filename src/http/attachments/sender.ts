/** Calling `fetch` with a streamed body, and stopping the upload when the call ends. */
import { detach } from "../../bytes/settle.ts";
import { readIntoBlob, streamsToAnyServer, withLength } from "../fetch_traits.ts";
import { type BodyStream, Upload, type UploadBody } from "./upload.ts";
import type { Fetch, FetchCall } from "./call.ts";
import { withMembers, wrapEarlyResponse } from "./early_response.ts";
import { FilledBody } from "./filled_body.ts";
import { isRedirect, MAX_REDIRECTS, redirectedCall } from "./redirects.ts";
import type { Template } from "./template.ts";

/** Called with the number of bytes sent so far, and the body's total length if that is known. */
export type OnProgress = (bytes: number, total: number | undefined) => void;

/** Sends the requests of one `Attachments`, and keeps track of their uploads. */
export class RequestSender {
  /** The `fetch` that sends the requests. */
  readonly fetch: Fetch;
  /**
   * Whether `fetch` is the global `fetch`. No other is sure to accept the fake `Blob` that
   * `withLength` makes.
   */
  #isGlobal: boolean;
  #onProgress: OnProgress | undefined;
  #uploads = new Set<Upload>();

  constructor(fetch: Fetch, onProgress: OnProgress | undefined) {
    // A browser's fetch refuses to be called as a method of another object.
    this.fetch = (...args) => fetch(...args);
    this.#isGlobal = fetch === globalThis.fetch;
    this.#onProgress = onProgress;
  }

  /** Sends `template` with its attachments filled in, and sends it again after each redirect. */
  async sendFilled(call: FetchCall, template: Template): Promise<Response> {
    // Follow redirects here, except in a browser. A browser hides a redirect's `Location`. It also
    // needs no help: there the body is sent as a `Blob`, which `fetch` can resend.
    const follows = call.redirect === "follow" && streamsToAnyServer();
    for (let count = 0;; count++) {
      const attempt = follows ? { ...call, redirect: "manual" } : call;
      const response = await this.send(attempt, new FilledBody(template));
      if (!follows || !isRedirect(response)) return count > 0 ? asRedirected(response) : response;
      detach(() => response.body?.cancel());
      if (count === MAX_REDIRECTS) throw new TypeError(`Gave up after ${count} redirects`);
      call = redirectedCall(call, response);
      if (call.method === "GET") return asRedirected(await this.fetch(call.input, call.init));
    }
  }

  /** Fails the uploads that are under way. */
  stopAll(reason: unknown): void {
    for (const upload of this.#uploads) upload.fail(reason);
  }

  /** Calls `fetch` once, with `body` in place of the call's own body. */
  async send(call: FetchCall, body: UploadBody): Promise<Response> {
    const { signal } = call;
    const hasAttachments = body instanceof FilledBody;
    let length: number | undefined;
    const upload: Upload = new Upload(body, {
      signal,
      onBytes: (bytes) => hasAttachments && this.#onProgress?.(bytes, length),
      onEnd: () => this.#uploads.delete(upload),
    });
    this.#uploads.add(upload);
    try {
      length = hasAttachments ? await body.measure() : statedLength(call.headers);
      signal?.throwIfAborted();
      const headers = new Headers(call.headers);
      headers.delete("transfer-encoding");
      if (length === undefined) headers.delete("content-length");
      else headers.set("content-length", String(length));
      const init = {
        ...call.init,
        method: call.method,
        headers,
        redirect: call.redirect as RequestInit["redirect"],
        // Turn `keepalive` off. It lets a small request outlive its page, but `fetch` refuses it
        // with a large body.
        ...(call.init.keepalive ?? call.request?.keepalive) && { keepalive: false },
        duplex: "half" as const,
        body: await this.#toBody(upload.stream(), length),
      };
      const response = await this.fetch(call.input, init);
      upload.failure.throwIfFailed();
      return upload.isOver ? response : await wrapEarlyResponse(response, upload);
    } catch (error) {
      upload.stop(error);
      // If reading the body failed, throw that error, which `fetch` may have wrapped or lost.
      upload.failure.throwIfFailed();
      throw signal?.aborted ? signal.reason : error;
    }
  }

  async #toBody(stream: BodyStream, length: number | undefined): Promise<ReadableStream | Blob> {
    if (!streamsToAnyServer()) return await readIntoBlob(stream);
    return this.#isGlobal && length !== undefined ? withLength(stream, length) : stream;
  }
}

function statedLength(headers: Headers): number | undefined {
  return headers.has("content-length") ? Number(headers.get("content-length")) : undefined;
}

function asRedirected(response: Response): Response {
  return withMembers(response, { redirected: true });
}
