import { ignore } from "../../bytes/settle.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import { discardSource } from "../../io/source.ts";
import { cancelReason, channelOf } from "../../pipe/channel.ts";
import { toReadable } from "../../pipe/web_streams.ts";
import { Pipe } from "../../pipe/pipe.ts";
import { isAssetFailure } from "../asset_error.ts";
import { isStore } from "../options.ts";
import { BAD_REQUEST, REFUSED, TOO_LARGE, WRONG_CHECKSUM } from "../wire.ts";
import { encodeReply, errorReplyFor, type Reply } from "./reply.ts";
import { RequestReader, type WantRequest } from "./request_reader.ts";
import { writeSearchAnswer } from "./search_answer.ts";
import type { ServerSettings } from "./settings.ts";
import { storeAnswer } from "./store_answer.ts";
import { answerMissing, receiveUpload } from "./uploads.ts";

/** Four times the pipe's default, so that a large asset reaches the runtime in fewer writes. */
const RESPONSE_BUFFER_SIZE = 262144;

/**
 * The HTTP status for each error code that is the client's fault. Any other error is sent as an
 * error frame, with status 200.
 */
const STATUSES: Record<number, number> = {
  [BAD_REQUEST]: 400,
  [REFUSED]: 403,
  [TOO_LARGE]: 413,
  [WRONG_CHECKSUM]: 422,
};

/**
 * Answers one HTTP request. If the client leaves, the runtime cancels the response's body, which
 * stops the answer. `request.signal` is not used for that: Deno prints a warning in any server that
 * touches the signal, and also aborts it when a request succeeds.
 */
export async function serveHttp(settings: ServerSettings, request: Request): Promise<Response> {
  if (request.method !== "POST") {
    discardSource(request, undefined);
    return plainText(405, "Assets are asked for with POST", { allow: "POST" });
  }
  // This throws if the body was already read. Keep it outside the `try`, because that is the
  // server's fault and must not be answered as a bad request.
  const input = new RequestReader(request, settings);
  const readToEnd = (): Promise<boolean> => input.until(() => input.scanner.hasEnded());
  let reply: Reply;
  try {
    const asked = await input.read();
    if (asked.type !== "put") await readToEnd();
    if (asked.type === "recall") {
      return plainText(400, "Over HTTP there is no earlier request to recall");
    }
    const context = { ...asked.context, request };
    if (asked.type === "get") return answerResponse(assetsBody(settings, { ...asked, context }));
    const { signal } = new AbortController();
    if (asked.type === "missing") {
      reply = await answerMissing(settings, asked.wanted, { ...context, signal });
    } else {
      reply = await receiveUpload(settings, input, { ...context, signal });
      if (!("code" in reply)) await readToEnd();
    }
  } catch (error) {
    reply = isAssetFailure(error)
      ? errorReplyFor(error)
      : { code: BAD_REQUEST, message: "The request broke off" };
  } finally {
    input.close(undefined);
  }
  if ("code" in reply && STATUSES[reply.code]) {
    return plainText(STATUSES[reply.code]!, reply.message);
  }
  return answerResponse(encodeReply(reply));
}

/** The response body for a `get` request. The work begins when the body is first read. */
function assetsBody(settings: ServerSettings, request: WantRequest): ReadableStream<Uint8Array> {
  const { source } = settings;
  if (isStore(source)) {
    const answer = storeAnswer(settings, source, request);
    // Not a byte stream, which would detach the buffers that the store returned.
    return new ReadableStream({
      async pull(controller): Promise<void> {
        const { value: parts } = await answer.next();
        if (!parts) return controller.close();
        for (const part of parts) controller.enqueue(part);
      },
      cancel: () => void answer.return!(),
    }, { highWaterMark: 0 });
  }
  const { reader, writer } = new Pipe({ pauseThreshold: RESPONSE_BUFFER_SIZE });
  const frames = new FrameWriter(writer, { maxFrameSize: Infinity });
  return toReadable(reader, () => {
    const canceller = new AbortController();
    channelOf(writer).onStop((reason) => canceller.abort(cancelReason(reason)));
    writeSearchAnswer(settings, source, request, frames, canceller.signal)
      .then(() => frames.close())
      .catch(ignore);
  });
}

function answerResponse(body: ReadableStream<Uint8Array> | Uint8Array<ArrayBuffer>): Response {
  return new Response(body, {
    // `no-transform` keeps a compressing proxy from holding assets back.
    headers: {
      "content-type": "application/octet-stream",
      "cache-control": "no-store, no-transform",
    },
  });
}

function plainText(
  status: number,
  message: string,
  headers: Record<string, string> = {},
): Response {
  return new Response(`${message}\n`, {
    status,
    headers: { "content-type": "text/plain; charset=utf-8", ...headers },
  });
}
