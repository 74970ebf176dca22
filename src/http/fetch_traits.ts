/** How this runtime's `fetch` treats an upload. */
import { FailureLatch } from "../bytes/failure.ts";
import { canStreamUploads, denoVersion } from "../bytes/runtime.ts";
import { ignore } from "../bytes/settle.ts";

/**
 * Whether a streamed body reaches any server. No browser's does: Firefox sends "[object
 * ReadableStream]", and Chromium refuses it over HTTP/1.1. The test for a browser is that it drops
 * `Content-Length` from a request, which is also right in Electron and under jsdom.
 */
export function streamsToAnyServer(): boolean {
  const init = { method: "POST", headers: { "content-length": "0" } };
  return canStreamUploads() && new Request("http://localhost/", init).headers.has("content-length");
}

/**
 * Makes `body` refuse to become a string. A `fetch` that takes no web stream, such as node-fetch,
 * then fails instead of sending "[object ReadableStream]".
 */
export function forbidToString<T extends ReadableStream>(body: T): T {
  return Object.defineProperty(body, Symbol.toPrimitive, {
    value(): never {
      throw new TypeError(
        "This fetch can't send a stream, and would send its name as text: use the runtime's own",
      );
    },
  });
}

/**
 * Reads `body` into a `Blob`, which a browser may keep on disk. Rejects with the stream's own
 * error.
 */
export async function gather(body: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<Blob> {
  const reader = body.getReader();
  const failure = new FailureLatch();
  const relay = new ReadableStream({
    async pull(controller): Promise<void> {
      const { value } = await reader.read().catch((reason) => {
        failure.fail(reason);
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
    failure.throwIfFailed();
    throw error;
  }
}

/**
 * A body that the runtime's own `fetch` sends with `Content-Length`. Deno 2.9 drops that header for a
 * stream, but uses a `Blob`'s `size` and `stream()`, so there the stream is disguised as a `Blob`.
 */
export function withLength(body: ReadableStream, length: number): ReadableStream | Blob {
  if (!denoVersion()) return body;
  const asBlob = (stream: () => ReadableStream): Blob =>
    Object.defineProperties(new Blob([]), { size: { value: length }, stream: { value: stream } });
  // Check that this version does call `stream()`. One that did not would send an empty body.
  let isCalled = false;
  new Response(asBlob(() => (isCalled = true, new ReadableStream())));
  return isCalled ? asBlob(() => body) : body;
}
