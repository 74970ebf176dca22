import { JsonWriter } from "@sluice/sluice";
import compression from "compression";
import express, { type ErrorRequestHandler, type Express } from "express";
import { receive, type Service } from "./service.ts";

// Express's own handler would answer only once the whole upload had come.
const onError: ErrorRequestHandler = (error, _, res, next) => {
  if (!error.status || res.headersSent) return next(error);
  res.status(error.status).json({ error: error.message });
};

export function createApp(service: Service): Express {
  const app = express().use(compression());
  app.get("/rows", async (_, res) => {
    const json = new JsonWriter(res.type("json"));
    await json.write({ rows: service.rows() });
    await json.close();
  });
  // No express.json() before this route.
  app.post("/upload", async (req, res) => res.json(await receive(req, service)));
  return app.use(onError);
}
