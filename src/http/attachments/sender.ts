/** Making a call whose body Sluice streams, and ending its upload when the call ends. */
import { abortError, detach } from "../../bytes/settle.ts";
import { streamsToAnyServer } from "../fetch_traits.ts";
import { type Chunks, Upload } from "./upload.ts";
import type { Call, Fetch } from "./call.ts";
import { Filling } from "./filling.ts";
import { isRedirect, MAX_REDIRECTS, redirected } from "./redirects.ts";
import type { Template } from "./template.ts";

/** Told the bytes of the body so far, and its length if that is known. */
export type OnProgress = (bytes: number, total: number | undefined) => void;

/** Sends bodies through one `fetch`. */
export class Sender {
  #fetch: Fetch;
  #onProgress: OnProgress | undefined;
  #uploads = new Set<Upload>();

  constructor(fetch: Fetch, onProgress: OnProgress | undefined) {
    this.#fetch = fetch;
    this.#onProgress = onProgress;
  }

  /** Sends `template` with its slots filled, and again wherever a redirect asks for it. */
  async sendFilled(call: Call, template: Template): Promise<Response> {
    // A browser gets a Blob, with which it follows redirects itself. It would not show them anyway.
    const follows = call.redirect === "follow" && streamsToAnyServer();
    for (let count = 0;; count++) {
      const filling = new Filling(template);
      const response = await this.#send(follows ? { ...call, redirect: "manual" } : call, filling, {
        measure: () => filling.measure(),
        again: () => new Filling(template),
      });
      if (!follows || !isRedirect(response)) return count > 0 ? asRedirected(response) : response;
      detach(() => response.body?.cancel());
      if (count === MAX_REDIRECTS) throw new TypeError(`Gave up after ${count} redirects`);
      call = redirected(call, response);
      if (call.method === "GET") return asRedirected(await this.#fetch(call.input, call.init));
    }
  }

  /** Sends on a body that had to be opened to look for placeholders. */
  sendOpened(call: Call, chunks: Chunks): Promise<Response> {
    const stated = call.headers.get("content-length");
    const measure = (): number | undefined => stated === null ? undefined : Number(stated);
    return this.#send(call, chunks, { measure });
  }

  /** Fails the uploads that are under way. */
  stopAll(reason: unknown): void {
    for (const upload of this.#uploads) upload.fail(reason);
  }

  async #send(
    call: Call,
    chunks: Chunks,
    { measure, again }: {
      measure(): number | undefined | Promise<number | undefined>;
      again?(): Chunks;
    },
  ): Promise<Response> {
    const { signal } = call;
    const onProgress = again && this.#onProgress;
    let length: number | undefined;
    const upload: Upload = new Upload(chunks, {
      signal,
      again,
      onBytes: (bytes) => onProgress?.(bytes, length),
      onEnd: () => this.#uploads.delete(upload),
    });
    this.#uploads.add(upload);
    try {
      length = await measure();
      signal?.throwIfAborted();
      const headers = new Headers(call.headers);
      headers.delete("transfer-encoding");
      if (length === undefined) headers.delete("content-length");
      else headers.set("content-length", String(length));
      const stream = upload.stream();
      const init = {
        ...call.init,
        method: call.method,
        headers,
        redirect: call.redirect as RequestInit["redirect"],
        // `keepalive` lets a small request outlive its page, and is refused with a large body.
        ...(call.init.keepalive ?? call.request?.keepalive) && { keepalive: false },
        duplex: "half" as const,
        body: streamsToAnyServer() ? stream : await new Response(stream).blob(),
      };
      const response = await this.#fetch(call.input, init);
      if (upload.failure) throw upload.failure.reason;
      if (response.ok || upload.isOver) return response;
      // The server has turned the upload down. To end it drops the connection, and the answer too.
      const answer = await takenIn(response);
      upload.stop(abortError(`The server answered ${answer.status} before the upload had ended`));
      return answer;
    } catch (error) {
      upload.stop(error);
      // Runtimes hide a source's error inside one of their own, or lose it.
      throw upload.failure ? upload.failure.reason : signal?.aborted ? signal.reason : error;
    }
  }
}

/** A copy of `response` that no longer needs its connection. */
async function takenIn(response: Response): Promise<Response> {
  if (!response.body) return response;
  const body = await response.arrayBuffer().catch((error) =>
    new ReadableStream({ start: (controller) => controller.error(error) })
  );
  const { status, statusText, headers, url } = response;
  const copy = new Response(body, { status, statusText, headers });
  return Object.defineProperty(copy, "url", { value: url, configurable: true });
}

function asRedirected(response: Response): Response {
  return Object.defineProperty(response, "redirected", { value: true, configurable: true });
}
