import { once } from "node:events";
import { createReadStream, openAsBlob } from "node:fs";
import { open } from "node:fs/promises";
import { request } from "node:http";
import { connect, createServer } from "node:http2";
import { PassThrough, Writable } from "node:stream";
import { runInNewContext } from "node:vm";
import { createGunzip, gzipSync } from "node:zlib";
import { localFile } from "../../mod.ts";
import { split, toArray } from "../support/bytes.ts";
import { probeSource } from "../support/probes.ts";
import { ignore } from "./scene.ts";
import { type Fed, fileRow, type SourceRow, testSource } from "./source_rules.ts";

const boom = new Error("The source fails");

/** A Node stream in front of something that takes bytes by promises. */
function feedOf(write: (chunk) => unknown, end: () => unknown) {
  const call = (run, done) => void Promise.resolve().then(run).then(() => done(), done);
  return new Writable({
    write: (chunk, _, done) => call(() => write(chunk), done),
    final: (done) => call(end, done),
  }).on("error", ignore);
}

function fedWebStream(wrap = (stream) => stream): Fed {
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const feed = feedOf((chunk) => writer.write(chunk), () => writer.close());
  return { source: wrap(readable), feed, fail: () => writer.abort(boom) };
}

const post = (body) => new Request("http://localhost/", { method: "POST", body, duplex: "half" });
const denoConnect = (port) => Deno.connect({ hostname: "127.0.0.1", port });

const ROWS: SourceRow[] = [
  {
    name: "a web stream",
    fed: () => fedWebStream(),
    broken: () => probeSource([], boom).stream,
    consume: toArray,
  },
  { name: "a Request", fed: () => fedWebStream(post), consume: (source) => source.text() },
  {
    name: "a Response",
    fed: () => fedWebStream((body) => new Response(body)),
    consume: (source) => source.text(),
  },
  {
    name: "a generator",
    async *holding(content) {
      yield* split(content, 70_000);
    },
  },
  { name: "a Blob", isRepeatable: true, holding: (content) => new Blob([content]) },
  {
    name: "a buffer of another realm",
    isRepeatable: true,
    holding: (content) => runInNewContext("new Uint8Array(content).buffer", { content }),
  },
  {
    name: "a Node stream",
    fed() {
      const source = new PassThrough();
      const feed = feedOf(
        (chunk) => source.write(chunk) || once(source, "drain").catch(ignore),
        () => source.end(),
      );
      return { source, feed, fail: () => source.destroy(boom) };
    },
    consume: toArray,
  },
  {
    name: "a zlib stream",
    holding: (content) => createGunzip().end(gzipSync(content)),
    broken: () => createGunzip().end("not gzip"),
    consume: toArray,
  },
  fileRow("a localFile", localFile, { isRepeatable: true }),
  fileRow("a localFile's readable", (path) => localFile(path).readable, { consume: toArray }),
  fileRow("a Node file stream", (path) => createReadStream(path), { consume: toArray }),
  fileRow("a FileHandle", (path) => open(path), { consume: (handle) => handle.readFile() }),
  fileRow("a Blob of a file", openAsBlob, { isRepeatable: true, fed: null, broken: null }),
  fileRow("a Deno file", (path) => Deno.open(path), {
    on: ["deno"],
    consume: (file) => toArray(file.readable),
  }),
  fileRow("a Bun.file", (path) => Bun.file(path), {
    on: ["bun"],
    isRepeatable: true,
    fed: null,
    broken: (scene) => Bun.file(scene.path()),
  }),
  {
    name: "a Node socket",
    async fed(scene) {
      const { near, far } = await scene.connection();
      return { source: near, feed: far, fail: () => far.resetAndDestroy() };
    },
    consume: toArray,
  },
  {
    name: "a Deno connection",
    on: ["deno"],
    async fed(scene) {
      const { near, far } = await scene.connection(denoConnect);
      return { source: near, feed: far, fail: () => far.resetAndDestroy() };
    },
  },
  {
    name: "the stdout of a Node child",
    fed(scene) {
      const child = scene.shell("exec cat");
      const idle = once(child, "exit");
      return { source: child.stdout, feed: child.stdin.on("error", ignore), idle };
    },
    consume: toArray,
  },
  {
    name: "the stdout of a Deno child",
    on: ["deno"],
    fed(scene) {
      const child = new Deno.Command("cat", { stdin: "piped", stdout: "piped" }).spawn();
      scene.defer(() => child.kill());
      const writer = child.stdin.getWriter();
      const feed = feedOf((chunk) => writer.write(chunk), () => writer.close());
      return { source: child.stdout, feed, idle: child.status };
    },
    consume: (stdout) => stdout.text(),
  },
  {
    name: "the stdout of a Bun child",
    on: ["bun"],
    fed(scene) {
      const child = Bun.spawn(["cat"], { stdin: "pipe" });
      scene.defer(() => child.kill());
      const { stdin } = child;
      const feed = feedOf(
        async (chunk) => (await stdin.write(chunk), stdin.flush()),
        () => stdin.end(),
      );
      return { source: child.stdout, feed, idle: child.exited };
    },
    consume: toArray,
  },
  {
    name: "a Node server's request",
    async fed(scene) {
      const { port, handled } = await scene.exchange();
      const client = request({ host: "127.0.0.1", port, method: "POST", agent: false });
      client.on("error", ignore).flushHeaders();
      scene.defer(() => client.destroy());
      return { source: (await handled).req, feed: client, fail: () => client.destroy() };
    },
    consume: toArray,
  },
  {
    name: "a Node client's response",
    async fed(scene) {
      const { port, handled } = await scene.exchange();
      const client = request({ host: "127.0.0.1", port, agent: false }).on("error", ignore);
      const answered = once(client.end(), "response");
      const { res } = await handled;
      res.flushHeaders();
      return { source: (await answered)[0], feed: res, fail: () => res.destroy() };
    },
    consume: toArray,
  },
  {
    name: "an HTTP/2 server's request",
    async fed(scene) {
      const server = createServer();
      const session = connect(`http://127.0.0.1:${await scene.listen(server)}`).on("error", ignore);
      scene.defer(() => session.destroy());
      const feed = session.request({ ":method": "POST" }).on("error", ignore);
      return { source: (await once(server, "request"))[0], feed, fail: () => session.destroy() };
    },
    consume: toArray,
  },
];

ROWS.forEach(testSource);
