/**
 * A response that comes while the upload is still under way. The upload is stopped when the response
 * has ended, and no sooner, because stopping it drops the connection.
 */
import { abortError, detach } from "../../bytes/settle.ts";
import type { Upload } from "./upload.ts";

/** How much of an `ok` response is read ahead, so that the end of a short one is seen at once. */
const READ_AHEAD = 65536;

/** Gives a copy of `response`. An error response is read whole first, since a client may never read it. */
export async function answeredEarly(response: Response, upload: Upload): Promise<Response> {
  const { status, headers, ok } = response;
  const stop = (): void =>
    upload.stop(abortError(`The server answered ${status} before the upload had ended`));
  if (!response.body || [204, 205, 304].includes(status)) {
    stop();
    return response;
  }
  const body = ok ? relayed(response.body, stop) : await readWhole(response).finally(stop);
  const isLegal = status >= 200 && status <= 599;
  const statusText = response.statusText.replace(/[^\t -~]/g, "?");
  return posingAs(
    response,
    new Response(body, { status: isLegal ? status : 502, statusText, headers }),
  );
}

/**
 * Gives `copy`, and its clones, the members of `original` that `new Response` can't set. It also
 * refuses some statuses and status texts that `fetch` passes on.
 */
function posingAs(original: Response, copy: Response): Response {
  const { status, statusText, url, redirected, type } = original;
  const clone = (): Response => posingAs(original, Response.prototype.clone.call(copy) as Response);
  for (
    const [name, value] of Object.entries({ status, statusText, url, redirected, type, clone })
  ) {
    Object.defineProperty(copy, name, { value, configurable: true });
  }
  return copy;
}

/** The body of `response`, or a stream that fails as reading it did. */
function readWhole(response: Response): Promise<ArrayBuffer | ReadableStream> {
  return response.arrayBuffer().catch((error) =>
    new ReadableStream({ start: (controller) => controller.error(error) })
  );
}

/** Passes `body` on, and calls `onEnd` when it ends, fails or is cancelled. */
function relayed(body: ReadableStream<Uint8Array>, onEnd: () => void): ReadableStream<Uint8Array> {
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
