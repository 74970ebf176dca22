/** The server that the main job talks to. It judges an upload with Node's own functions. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createSecureServer } from "node:http2";
import type { AddressInfo, Server } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { assetServer } from "./job/main_job.ts";
import { folder, once, run } from "./workspace.ts";

/** What the servers answer to a GET, by path. */
export const pages: Map<
  string,
  { headers: Record<string, string>; body: string }
> = new Map();

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const url = new URL(request.url!, "http://127.0.0.1");
  const body = new Uint8Array(await buffer(request));
  if (url.pathname === "/upload") {
    const value = JSON.parse(new TextDecoder().decode(body));
    const data = createHash("sha256").update(Buffer.from(value.data, "base64"))
      .digest("hex");
    response.end(
      JSON.stringify({
        ...value,
        data,
        length: "content-length" in request.headers,
      }),
    );
  } else if (url.pathname === "/echo") {
    response.end(body);
  } else if (url.pathname === "/assets") {
    const assets = await assetServer.fetch(
      new Request(url, { method: "POST", body }),
    );
    response.writeHead(assets.status).end(
      new Uint8Array(await assets.arrayBuffer()),
    );
  } else {
    const page = pages.get(url.pathname);
    response.writeHead(page ? 200 : 404, page?.headers).end(page?.body ?? "");
  }
}

async function listen(scheme: string, server: Server): Promise<string> {
  server.on("request", (request, response) => {
    answer(request, response).catch((error) => response.writeHead(500).end(String(error)));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The origin of the server over HTTP/1.1. */
export const http1: () => Promise<string> = once(() => listen("http", createServer()));

/** The origin of the server over HTTP/2, with a certificate that it signed itself. */
export const http2: () => Promise<string> = once(async () => {
  const path = folder("certificate");
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key -out cert";
  await run(path, "openssl", ...request.split(" "));
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(path, name)));
  return listen("https", createSecureServer({ key, cert }));
});
