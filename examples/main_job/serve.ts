/** A loopback server on the running runtime's own HTTP server: `Deno.serve` or `Bun.serve`. */

type Handler = (request: Request) => Promise<Response>;

declare const Bun: {
  serve(options: object): { port: number; stop(): Promise<void> };
};

export interface Server {
  url: string;
  /** Stops listening, and waits until the responses that have begun are sent. */
  stop(): Promise<void>;
}

export function serve(handler: Handler): Server {
  const address = { hostname: "127.0.0.1", port: 0 };
  if ("Bun" in globalThis) {
    // By default Bun refuses a body of over 128 MiB, and drops a connection that is idle for 10 s.
    const limits = { maxRequestBodySize: Number.MAX_SAFE_INTEGER, idleTimeout: 0 };
    const server = Bun.serve({ ...address, ...limits, fetch: handler });
    return { url: `http://127.0.0.1:${server.port}/`, stop: () => server.stop() };
  }
  const server = Deno.serve({ ...address, onListen() {} }, handler);
  return { url: `http://127.0.0.1:${server.addr.port}/`, stop: () => server.shutdown() };
}
