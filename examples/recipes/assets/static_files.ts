/** Publishes a directory store with a plain file server. Readers need no `AssetServer`. */
import { AssetClient, type AssetCodec, type AssetKinds, httpStore } from "@sluice/sluice";
import { createServer, type Server } from "node:http";
import serveStatic from "serve-static";

/** Any static server or CDN does the same job. A file's name is its hash, so it never goes stale. */
export function publish(directory: string): Server {
  const serve = serveStatic(directory, { immutable: true, maxAge: "1y" });
  return createServer((request, response) => {
    serve(request, response, (error?: unknown) => {
      const isRead = request.method === "GET" || request.method === "HEAD";
      response.writeHead(error ? 500 : isRead ? 404 : 405).end();
    });
  });
}

/** The client verifies every asset, so the file server need not be trusted. */
export function subscribe<Kinds extends AssetKinds>(
  codec: AssetCodec<Kinds>,
  url: string,
): AssetClient<Kinds> {
  return new AssetClient(codec, httpStore(url), { retries: 3 });
}
