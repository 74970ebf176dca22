import { ignore } from "../../bytes/settle.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import { discardSource } from "../../io/source.ts";
import { cancelReason, channelOf } from "../../pipe/channel.ts";
import { toReadable } from "../../pipe/web_streams.ts";
import { Pipe } from "../../pipe/pipe.ts";
import { isAssetFailure } from "../asset_error.ts";
import { hasEnded } from "../message_frames.ts";
import { isStore } from "../options.ts";
import { pollOnce } from "../polling.ts";
import type { Checksum, FindContext } from "../types.ts";
import { BAD_REQUEST, REFUSED, TOO_LARGE, WRONG_CHECKSUM } from "../wire.ts";
import { SearchAnswer } from "./answer.ts";
import { RequestInput } from "./request_reader.ts";
import type { ServerSettings } from "./settings.ts";
import { storeAnswerBody } from "./store_answer.ts";
import {
  answerMissing,
  encodeReply,
  errorReplyFor,
  IncomingUpload,
  type Reply,
} from "./uploads.ts";

/** With the pipe's default, a large asset would reach the runtime in four times as many writes. */
const RESPONSE_BUFFER_SIZE = 262144;

/** The errors that are the client's fault have a status. The others are sent as an error frame. */
const STATUSES: Record<number, number> = {
  [BAD_REQUEST]: 400,
  [REFUSED]: 403,
  [TOO_LARGE]: 413,
  [WRONG_CHECKSUM]: 422,
};

/**
 * Answers one HTTP request. If the client leaves, the runtime cancels the response's body.
 * `request.signal` is not used: Deno prints a warning in any server that touches it, and aborts it
 * on success too.
 */
export async function serveHttp(settings: ServerSettings, request: Request): Promise<Response> {
  if (request.method !== "POST") {
    discardSource(request, undefined);
    return plainText(405, "Assets are asked for with POST", { allow: "POST" });
  }
  // Outside the `try`: a body that something else has read is the server's fault, not the client's.
  const input = new RequestInput(request, settings);
  const { scanner } = input;
  const readUntil = <T>(poll: () => T | undefined): Promise<T> =>
    pollOnce((wake) => (scanner.onReady = wake, { poll }));
  const readToEnd = (): Promise<true> => readUntil(() => hasEnded(scanner) || undefined);

  let reply: Reply;
  try {
    const reader = input.beginRequest();
    const { type, wanted, context } = await readUntil(() => reader.poll());
    if (type !== "put") await readToEnd();
    if (type === "get") {
      return answerResponse(assetsBody(settings, wanted, { ...context, request }));
    }
    const fullContext = { ...context, request, signal: new AbortController().signal };
    if (type === "missing") {
      reply = await answerMissing(settings, wanted, fullContext);
    } else if (type === "put") {
      reply = await new IncomingUpload(settings, input).receive(fullContext);
      if (!("code" in reply)) await readToEnd();
    } else {
      reply = { code: BAD_REQUEST, message: "Over HTTP there is no earlier request to recall" };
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

/** The answer to a `get`. The work begins when the body is first read. */
function assetsBody(
  settings: ServerSettings,
  wanted: ReadonlySet<Checksum>,
  context: Omit<FindContext, "signal">,
): ReadableStream<Uint8Array> {
  const { source } = settings;
  if (isStore(source)) return storeAnswerBody({ settings, store: source, wanted, context });
  const { reader, writer } = new Pipe({ pauseThreshold: RESPONSE_BUFFER_SIZE });
  const frames = new FrameWriter(writer, { maxFrameSize: Infinity });
  return toReadable(reader, () => {
    const answer = new SearchAnswer(settings, source, frames, wanted, context);
    channelOf(writer).onStop((reason) => answer.stop(cancelReason(reason)));
    answer.finished.then(() => frames.close()).catch(ignore);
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
