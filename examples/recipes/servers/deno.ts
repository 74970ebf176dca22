import { handle } from "./handler.ts";
import type { Service } from "./service.ts";

export function start(service: Service, port: number): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port }, (request) => handle(request, service));
}
