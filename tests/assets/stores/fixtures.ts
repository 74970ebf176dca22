import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import http from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { concat, toArray } from "../../support/bytes.ts";

/** An empty folder, which disposing of removes. */
export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), "sluice-store-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

/** A server on this machine, which disposing of stops. */
export async function listen(handler) {
  const server = http.createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async [Symbol.asyncDispose]() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

/** A handler that keeps each PUT in `objects`, by its URL. */
export function bucket(objects = new Map()) {
  return async (request, response) => {
    if (request.method === "PUT") {
      objects.set(request.url, concat(await toArray(request)));
      return response.writeHead(201).end();
    }
    const bytes = objects.get(request.url);
    if (!bytes) return response.writeHead(404).end();
    response.writeHead(200, { "content-length": bytes.length });
    response.end(request.method === "GET" ? bytes : undefined);
  };
}
