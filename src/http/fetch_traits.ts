/** How this runtime's `fetch` treats an upload. */
import { FailureLatch } from "../bytes/failure.ts";
import { canStreamUploads, denoVersion } from "../bytes/runtime.ts";
import { ignore } from "../bytes/settle.ts";

/**
 * Whether `fetch` can stream a body to any server. That is false in every browser: Firefox sends
 * the text "[object ReadableStream]", and Chromium refuses to stream over HTTP/1.1. A browser is
 * detected by the fact that its `Request` drops a `Content-Length` header. This test gives the
 * right answer in Electron and under jsdom too.
 */
export function streamsToAnyServer(): boolean {
  const init = { method: "POST", headers: { "content-length": "0" } };
  return canStreamUploads() && new Request("http://localhost/", init).headers.has("content-length");
}

/**
 * Makes `body` refuse to become a string. A `fetch` that does not support web streams, such as
 * node-fetch, then fails instead of sending "[object ReadableStream]".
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

/** Reads `body` into a `Blob`, which a browser may keep on disk. */
export async function readIntoBlob(body: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<Blob> {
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
    // Throw the stream's own error, since Chromium reports any failure as "Failed to fetch".
    failure.throwIfFailed();
    throw error;
  }
}

/**
 * Returns `body` in a form that the runtime's `fetch` sends with `Content-Length`. Deno 2.9 drops
 * that header for a stream, so on Deno the stream is disguised as a `Blob`, by overriding `size`
 * and `stream()`.
 */
export function withLength(body: ReadableStream, length: number): ReadableStream | Blob {
  if (!denoVersion()) return body;
  const asBlob = (stream: () => ReadableStream): Blob =>
    Object.defineProperties(new Blob([]), { size: { value: length }, stream: { value: stream } });
  // Use the fake `Blob` only if this version of Deno calls the overridden `stream()`. Otherwise
  // Deno would send an empty body.
  let isCalled = false;
  new Response(asBlob(() => (isCalled = true, new ReadableStream())));
  return isCalled ? asBlob(() => body) : body;
}
