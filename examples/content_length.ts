/**
 * Posts to a server that refuses chunked bodies. Deno's `fetch` drops `Content-Length` from a
 * streamed body, and `node:http` keeps it on every runtime.
 */
import { jsonRequest } from "@sluice/sluice";
import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline } from "node:stream/promises";

/** Resolves to the response once all of `value` is sent. Read it with `parseValue(response)`. */
export async function postWithLength(url: string, value: unknown): Promise<IncomingMessage> {
  const init = await jsonRequest(value);
  const headers = Object.fromEntries(new Headers(init.headers));
  const body = init.body as ReadableStream<Uint8Array>;
  if (!headers["content-length"]) {
    await body.cancel();
    throw new TypeError("The length is unknown: use a Blob, or asBase64(source, { size })");
  }
  const { request } = new URL(url).protocol === "https:" ? https : http;
  const outgoing = request(url, { method: "POST", headers });
  const [[response]] = await Promise.all([once(outgoing, "response"), pipeline(body, outgoing)]);
  return response;
}
