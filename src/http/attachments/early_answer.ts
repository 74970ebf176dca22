/**
 * An answer that comes while the upload is under way. The upload ends when the answer does, and no
 * sooner, since to end it drops the connection.
 */
import { abortError, detach } from "../../bytes/settle.ts";
import type { Upload } from "./upload.ts";

/** How much of a good answer is read ahead, so that the end of a short one is seen at once. */
const READ_AHEAD = 65536;

/** Gives a copy of `response`. A refusal is first taken in whole, as no client need read it. */
export async function answeredEarly(response: Response, upload: Upload): Promise<Response> {
  const { status, statusText, headers, url, ok } = response;
  const stop = (): void =>
    upload.stop(abortError(`The server answered ${status} before the upload had ended`));
  if (!response.body || [204, 205, 304].includes(status)) {
    stop();
    return response;
  }
  const body = ok ? relayed(response.body, stop) : await takenIn(response).finally(stop);
  const copy = new Response(body, { status, statusText, headers });
  return Object.defineProperty(copy, "url", { value: url, configurable: true });
}

function takenIn(response: Response): Promise<ArrayBuffer | ReadableStream> {
  return response.arrayBuffer().catch((error) =>
    new ReadableStream({ start: (controller) => controller.error(error) })
  );
}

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
