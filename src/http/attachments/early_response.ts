/**
 * Handling a response that arrives before the upload has finished. The upload is stopped only when
 * the response has ended, because stopping an upload drops the connection.
 */
import { abortError, detach } from "../../bytes/settle.ts";
import type { Upload } from "./upload.ts";

/**
 * The body of a 2xx response is read ahead by this many bytes. So a short body ends, and stops the
 * upload, without waiting for the client to read it.
 */
const READ_AHEAD = 65536;

/**
 * Returns a copy of `response`, and stops `upload` when the response's body ends. A response that
 * is not 2xx is read in full first, since the client may never read its body.
 */
export async function wrapEarlyResponse(response: Response, upload: Upload): Promise<Response> {
  const { status, headers, ok } = response;
  const stop = (): void =>
    upload.stop(abortError(`The server answered ${status} before the upload had ended`));
  if (!response.body || [204, 205, 304].includes(status)) {
    stop();
    return response;
  }
  const body = ok ? relay(response.body, stop) : await readWhole(response).finally(stop);
  // `fetch` can return a status or a status text that `new Response` refuses. So construct the copy
  // with safe values, and then override them.
  const { statusText, url, redirected, type } = response;
  const copy = new Response(body, {
    status: status >= 200 && status <= 599 ? status : 502,
    statusText: statusText.replace(/[^\t -~]/g, "?"),
    headers,
  });
  return withMembers(copy, { status, statusText, url, redirected, type });
}

/** Overrides read-only members of `response`, and of its clones. */
export function withMembers(response: Response, members: Partial<Response>): Response {
  const plainClone = response.clone;
  const clone = (): Response => withMembers(plainClone.call(response) as Response, members);
  for (const [name, value] of Object.entries({ ...members, clone })) {
    Object.defineProperty(response, name, { value, configurable: true });
  }
  return response;
}

/** Reads the body of `response`. If that fails, returns a stream that fails with the same error. */
function readWhole(response: Response): Promise<ArrayBuffer | ReadableStream> {
  return response.arrayBuffer().catch((error) =>
    new ReadableStream({ start: (controller) => controller.error(error) })
  );
}

/** Passes `body` on, and calls `onEnd` when it ends, fails or is cancelled. */
function relay(body: ReadableStream<Uint8Array>, onEnd: () => void): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  return new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const { value } = await reader.read().catch((error) => {
        onEnd();
        throw error;
      });
      if (value) return controller.enqueue(value);
      onEnd();
      controller.close();
    },
    cancel(reason): void {
      detach(() => reader.cancel(reason));
      onEnd();
    },
  }, { highWaterMark: READ_AHEAD, size: (chunk) => chunk!.length });
}
