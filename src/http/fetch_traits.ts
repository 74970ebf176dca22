/** How this runtime's `fetch` treats an upload. */
import { canStreamUploads } from "../bytes/runtime.ts";
import { ignore } from "../bytes/settle.ts";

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

/** All of `body` as a `Blob`, which a browser may keep on disk. A failure is the stream's own. */
export async function gather(body: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<Blob> {
  const reader = body.getReader();
  let failure: { reason: unknown } | undefined;
  const relay = new ReadableStream({
    async pull(controller): Promise<void> {
      const { value } = await reader.read().catch((reason) => {
        failure = { reason };
        throw reason;
      });
      if (value) controller.enqueue(value);
      else controller.close();
    },
  });
  try {
    return await new Response(relay).blob();
  } catch (error) {
    reader.cancel(error).catch(ignore);
    // Chromium reports any failure as "Failed to fetch".
    throw failure ? failure.reason : error;
  }
}

/**
 * A body for the runtime's own `fetch` that goes out with its `length`. Deno drops the header from a
 * stream, but takes a `Blob`'s `size` and reads its `stream()`, so there the stream poses as one.
 */
export function withLength(body: ReadableStream, length: number): ReadableStream | Blob {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } };
  if (!navigator?.userAgent?.startsWith("Deno/")) return body;
  const asBlob = (stream: () => ReadableStream): Blob =>
    Object.defineProperties(new Blob([]), { size: { value: length }, stream: { value: stream } });
  // A version that went past `stream()` would send an empty body.
  let isAsked = false;
  new Response(asBlob(() => (isAsked = true, new ReadableStream())));
  return isAsked ? asBlob(() => body) : body;
}
