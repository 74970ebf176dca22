import { jsonResponse } from "@sluice/sluice";
import { Hono } from "hono";
import { receive, type Service } from "./service.ts";

export function createApp(service: Service): Hono {
  return new Hono()
    .get("/rows", () => jsonResponse({ rows: service.rows() }))
    .post("/upload", async (c) => Response.json(await receive(c.req.raw, service)))
    .onError((error: Error & { status?: number }) => {
      const { status = 500, message } = error;
      return Response.json({ error: status < 500 ? message : "Internal error" }, { status });
    });
}
