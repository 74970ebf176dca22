import { jsonResponse } from "@sluice/sluice";
import fastify, { type FastifyInstance } from "fastify";
import { receive, type Service } from "./service.ts";

export function createApp(service: Service): FastifyInstance {
  const app = fastify();
  app.get("/rows", () => jsonResponse({ rows: service.rows() }));
  app.register((uploads, _, ready) => {
    // For these routes only, leave the body unread. Fastify answers an error with its status.
    uploads.addContentTypeParser("application/json", (_request, _body, done) => done(null));
    uploads.post("/upload", (request) => receive(request.raw, service));
    ready();
  });
  return app;
}
