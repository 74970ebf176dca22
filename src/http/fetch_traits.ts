/** How this runtime's `fetch` treats an upload. */
import { canStreamUploads } from "../bytes/runtime.ts";

/**
 * Whether a streamed body reaches any server. No browser's does: Firefox sends the stream's name as
 * text, and Chromium refuses it over HTTP/1.1. A browser is known by hiding `Content-Length`, which
 * tells Electron's `fetch` from Node's, and Node's under jsdom from a page's.
 */
export function streamsToAnyServer(): boolean {
  const init = { method: "POST", headers: { "content-length": "0" } };
  return canStreamUploads() && new Request("http://localhost/", init).headers.has("content-length");
}

/**
 * Makes `body` refuse to become a string. A `fetch` that takes no web stream, such as node-fetch,
 * then fails instead of sending "[object ReadableStream]".
 */
export function refusingText<T extends ReadableStream>(body: T): T {
  return Object.defineProperty(body, Symbol.toPrimitive, {
    value(): never {
      throw new TypeError(
        "This fetch can't send a stream, and would send its name as text: use the runtime's own",
      );
    },
  });
}
