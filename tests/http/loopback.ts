/** Real servers on the loopback interface, which disposing of stops. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { concat, decode } from "../support/bytes.ts";
import { gate, runtime } from "../support/probes.ts";

type Handler = (request: Request) => Response | Promise<Response>;

const hostname = "127.0.0.1";
const failure = () => new Response("The handler threw", { status: 500 });
const running = (port: number, stop: () => unknown) => ({
  url: `http://${hostname}:${port}/`,
  [Symbol.asyncDispose]: async () => void await stop(),
});

/** A `node:http` server, which shows a request as it was on the wire. */
export async function serveNode(listener: RequestListener) {
  const server = createServer(listener).listen({ host: hostname, port: 0, backlog: 1024 });
  await once(server, "listening");
  return running((server.address() as AddressInfo).port, () =>
    new Promise((resolve) => {
      server.close(resolve);
      server.closeAllConnections();
    }));
}

/** Serves `handler` with the runtime's own server. */
export function serve(handler: Handler) {
  if (runtime === "deno") {
    const server = Deno.serve({ hostname, port: 0, onListen() {}, onError: failure }, handler);
    return Promise.resolve(running(server.addr.port, () => server.shutdown()));
  }
  if (runtime === "bun") {
    const server = Bun.serve({ hostname, port: 0, fetch: handler, error: failure });
    return Promise.resolve(running(server.port, () => void server.stop(true)));
  }
  return serveNode(async (incoming, outgoing) => {
    const { method, headers } = incoming;
    const body = method === "GET" ? null : ReadableStream.from(incoming);
    const init = { method, headers, body, duplex: "half" } as RequestInit;
    const request = new Request(`http://${headers.host}${incoming.url}`, init);
    const response = await Promise.resolve(request).then(handler).catch(failure);
    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    if (response.body) await pipeline(Readable.fromWeb(response.body), outgoing).catch(() => {});
    else outgoing.end();
  });
}

/** What came of one request. `isWhole` is false if its body was cut off. */
export async function arrival(request: IncomingMessage) {
  const chunks: Uint8Array[] = [];
  let isWhole = true;
  try {
    for await (const chunk of request) chunks.push(chunk);
  } catch {
    isWhole = false;
  }
  const { method, url, headers } = request;
  const bytes = concat(chunks);
  return { method, url, headers, isWhole, size: bytes.length, text: decode(bytes) };
}

type Arrival = Awaited<ReturnType<typeof arrival>>;

/** A server that keeps each request and answers `{"ok":true}`. */
export async function recorder() {
  const arrivals: Promise<Arrival>[] = [];
  const begun = gate();
  const server = await serveNode(async (request, response) => {
    const arrived = arrival(request);
    arrivals.push(arrived);
    begun.open();
    await arrived;
    response.setHeader("content-type", "application/json").end('{"ok":true}');
  });
  return { ...server, begun: begun.promise, all: () => Promise.all(arrivals) };
}

export function isJson(text: string) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
