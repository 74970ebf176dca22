import { handle } from "./handler.ts";
import type { Service } from "./service.ts";

export function start(service: Service, port: number): Bun.Server<undefined> {
  return Bun.serve({
    hostname: "127.0.0.1",
    port,
    maxRequestBodySize: Number.MAX_SAFE_INTEGER, // Bun's own limit is 128 MiB.
    fetch: (request) => handle(request, service),
  });
}
