/** The rules of `tests/io/`, over what third-party packages make. */
import { getRequestListener } from "@hono/node-server";
import { assertEquals, assertMatch } from "@std/assert";
import compression from "compression";
import express from "express";
import fastify from "fastify";
import { Hono } from "hono";
import { JSDOM } from "jsdom";
import nodeFetch, { Blob as FetchBlob } from "node-fetch";
import { createServer } from "node:http";
import legacy from "readable-stream";
import { jsonLength, parseValue, stringifyStream } from "../../../mod.ts";
import { nodeHandler, testServer, webHandler } from "../../../tests/io/request_rules.ts";
import { sceneTest } from "../../../tests/io/scene.ts";
import { remote, responseRow, testSink } from "../../../tests/io/sink_rules.ts";
import { testSource } from "../../../tests/io/source_rules.ts";
import { decode, toArray, toBytes } from "../../../tests/support/bytes.ts";

const compressing = (handle) => express().use(compression({ threshold: 0 })).use(handle);

testSink(responseRow("an Express response", (handle) => express().use(handle)));
testSink(
  responseRow("a response that compression() gzips", compressing, { "accept-encoding": "gzip" }),
);
testSink(responseRow("a response that compression() passes", compressing));

const { window } = new JSDOM();
const BLOBS = {
  "jsdom's Blob": (content) => new window.Blob([content]),
  "jsdom's File": (content) => new window.File([content], "name"),
  "node-fetch's Blob": (content) => new FetchBlob([content]),
};

for (const [name, holding] of Object.entries(BLOBS)) {
  testSource({ name, holding, isRepeatable: true });

  Deno.test(`${name}, as a value, is base64 of a known length`, async () => {
    const value = { data: holding("hi") };
    assertEquals(decode(await toBytes(stringifyStream(value))), '{"data":"aGk="}');
    assertEquals(await jsonLength(value), 15);
  });
}

testSource({
  name: "node-fetch's Response",
  async fed(scene) {
    const { port, handled } = await scene.exchange();
    const response = nodeFetch(`http://127.0.0.1:${port}/`);
    const { res } = await handled;
    res.flushHeaders();
    return { source: await response, feed: res, fail: () => res.destroy() };
  },
  consume: (response) => response.text(),
});

testSource({
  name: "a stream of readable-stream 3",
  fed() {
    const source = new legacy.PassThrough();
    return { source, feed: source, fail: () => source.destroy(new Error("boom")) };
  },
  broken: () => new legacy.PassThrough().destroy(new Error("boom")),
  consume: toArray,
});

testSink({
  name: "a stream of readable-stream 3",
  working() {
    const stream = new legacy.PassThrough();
    return remote(stream, stream);
  },
  stalled() {
    const sink = new legacy.PassThrough().on("error", () => {});
    return { sink, fail: () => sink.destroy(new Error("boom")) };
  },
});

testServer({
  name: "Express",
  keepsAlive: true,
  serve: (answer, scene) => scene.listen(createServer(express().use(nodeHandler(answer)))),
});

testServer({
  name: "Fastify",
  keepsAlive: true,
  async serve(answer, scene) {
    const app = fastify();
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", (_, __, done) => done(null));
    app.post("/", async (request, reply) => {
      const { status, text } = await answer(request.raw);
      return reply.code(status).send(text);
    });
    await app.ready();
    return scene.listen(app.server);
  },
});

testServer({
  name: "Hono",
  serve(answer, scene) {
    const app = new Hono().post("/", (c) => webHandler(answer)(c.req.raw));
    const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
    return scene.listen(createServer(listener));
  },
});

sceneTest("a request that express.json() has parsed is called already read", {}, async (scene) => {
  const app = express().use(express.json()).use(async (req, res) => {
    res.end(await parseValue(req).catch((error) => error.message));
  });
  const port = await scene.listen(createServer(app));
  const init = { method: "POST", body: "[1]", headers: { "content-type": "application/json" } };
  assertMatch(await (await fetch(`http://127.0.0.1:${port}/`, init)).text(), /already been read/);
});
