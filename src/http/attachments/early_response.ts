/**
 * A response that comes while the upload is still under way. The upload is stopped when the response
 * has ended, and no sooner, because stopping it drops the connection.
 */
import { abortError, detach } from "../../bytes/settle.ts";
import type { Upload } from "./upload.ts";

/** How much of an `ok` response is read ahead, so that the end of a short one is seen at once. */
const READ_AHEAD = 65536;

/**
 * Gives a copy of `response`. An error response is read whole first, since a client may never read
 * it.
 */
export async function earlyResponse(response: Response, upload: Upload): Promise<Response> {
  const { status, headers, ok } = response;
  const stop = (): void =>
    upload.stop(abortError(`The server answered ${status} before the upload had ended`));
  if (!response.body || [204, 205, 304].includes(status)) {
    stop();
    return response;
  }
  const body = ok ? relayed(response.body, stop) : await readWhole(response).finally(stop);
  // `fetch` passes on statuses and status texts that `new Response` refuses.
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
