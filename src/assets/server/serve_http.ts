import { LimitError } from "../../bytes/limit_error.ts";
import { ignore } from "../../bytes/settle.ts";
import { FrameWriter } from "../../frames/frame_writer.ts";
import { PollIterator } from "../../bytes/poll_iterator.ts";
import { channelOf } from "../../pipe/channel.ts";
import { cancelReason, readableFace } from "../../pipe/faces.ts";
import { Pipe } from "../../pipe/pipe.ts";
import { discardSource } from "../../io/source.ts";
import { Answer, type ServerSettings } from "./answer.ts";
import { AssetError } from "../asset_error.ts";
import { hasEnded } from "../message_frames.ts";
import { type AssetRequest, RequestReader, scanRequests } from "./request_reader.ts";

/**
 * Answers one HTTP request. A client that leaves shows as a cancelled body. `request.signal` is left
 * alone: Deno prints a warning in any server that touches it, and aborts it on success too.
 */
export async function serveHttp(settings: ServerSettings, request: Request): Promise<Response> {
  if (request.method !== "POST") {
    discardSource(request, undefined);
    return refusal(405, "Assets are asked for with POST", { allow: "POST" });
  }
  // Outside the `try`: a body that something else has read is the server's fault, not the client's.
  const reading = readRequest(request, settings.maxWanted);
  let asked: AssetRequest;
  try {
    asked = await reading;
  } catch (error) {
    if (error instanceof LimitError) return refusal(413, error.message);
    return refusal(400, error instanceof AssetError ? error.message : "The request broke off");
  }

  const { reader, writer } = new Pipe();
  const channel = channelOf(writer);
  const frames = new FrameWriter(writer, { maxFrameSize: Infinity });
  const body = readableFace(reader, () => {
    const answer = new Answer(settings, frames, { ...asked, request });
    channel.onStop((reason) => answer.stop(cancelReason(reason)));
    answer.finished.then(() => frames.close()).catch(ignore);
  });
  return new Response(body, {
    // `no-transform` keeps a compressing proxy from holding assets back.
    headers: {
      "content-type": "application/octet-stream",
      "cache-control": "no-store, no-transform",
    },
  });
}

function readRequest(request: Request, maxWanted: number): Promise<AssetRequest> {
  const scanner = scanRequests(request, maxWanted);
  const reader = new RequestReader(scanner, maxWanted);
  let asked: AssetRequest | undefined;
  const steps = new PollIterator<never>((wake) => {
    scanner.onReady = wake;
    const producer = {
      isDone: false,
      poll(): undefined {
        asked ??= reader.poll();
        producer.isDone = asked !== undefined && hasEnded(scanner);
      },
      stop: (reason: unknown) => scanner.cancel(reason),
    };
    return producer;
  });
  return steps.next().then(() => asked!);
}

function refusal(status: number, message: string, headers: Record<string, string> = {}): Response {
  return new Response(`${message}\n`, {
    status,
    headers: { "content-type": "text/plain; charset=utf-8", ...headers },
  });
}
