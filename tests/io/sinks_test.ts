import { assertEquals } from "@std/assert";
import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { request } from "node:http";
import { connect, createServer } from "node:http2";
import { PassThrough, Readable, Writable } from "node:stream";
import { constants, createGunzip, createGzip } from "node:zlib";
import { JsonWriter, localFile, Pipe } from "../../mod.ts";
import { gate, probeSink, runtime } from "../support/probes.ts";
import { ignore } from "./scene.ts";
import { fileRow, killer, remote, responseRow, type SinkRow, testSink } from "./sink_rules.ts";

const boom = new Error("The sink fails");
const fromWeb = (stream) => Readable.from(stream, { objectMode: false });
const denoConnect = (port) => Deno.connect({ hostname: "127.0.0.1", port });
const bunConnect = (port) => Bun.connect({ hostname: "127.0.0.1", port, socket: { data() {} } });
// Deno's `node:fs` writes synchronously, so a stall would stop the whole process.
const nodeFile = runtime === "deno" ? { stalled: null } : {};

/** The row of the `near` end of a connection that `link` makes. */
function pairRow(name: string, link, on?): SinkRow {
  return {
    name,
    on,
    async working(scene) {
      const { near, far } = await link(scene);
      return remote(near, far);
    },
    async stalled(scene) {
      const { near, far } = await link(scene);
      return { sink: near, fail: () => once(far.destroy(), "close") };
    },
  };
}

/** The row of the `stdin` of the children that `start` starts. */
function childRow(name: string, on: string[], start, exit): SinkRow {
  const run = (scene, ...command) => {
    const child = start(command);
    scene.defer(() => child.kill("SIGKILL"));
    return child;
  };
  return {
    name,
    on,
    working(scene) {
      const child = run(scene, "cat");
      return remote(child.stdin, fromWeb(child.stdout));
    },
    stalled(scene) {
      const child = run(scene, "sleep", "600");
      return { sink: child.stdin, fail: () => (child.kill("SIGKILL"), exit(child)) };
    },
  };
}

/** Wraps `write` and `end` as a careless logger does, which passes on only the data. */
function wrapped(stream) {
  const { write, end } = stream;
  stream.write = (chunk) => write.call(stream, chunk);
  stream.end = (chunk) => (chunk && write.call(stream, chunk), end.call(stream));
  return stream;
}

class Careless extends PassThrough {
  write(chunk) {
    super.write(chunk);
  }
  end() {
    return super.end();
  }
}

const ROWS: SinkRow[] = [
  {
    name: "a web stream",
    working() {
      const probe = probeSink();
      return { sink: probe.stream, bytes: probe.bytes, isEnded: () => probe.isClosed };
    },
    stalled() {
      const stall = gate();
      stall.promise.catch(ignore);
      return { sink: probeSink(() => stall.promise).stream, fail: () => stall.fail(boom) };
    },
    broken: () => probeSink(() => Promise.reject(boom)).stream,
  },
  {
    name: "a PipeWriter",
    working() {
      const pipe = new Pipe();
      return remote(pipe.writer, fromWeb(pipe.readable));
    },
    stalled() {
      const pipe = new Pipe();
      return { sink: pipe.writer, fail: () => pipe.reader.cancel(boom) };
    },
  },
  fileRow("a localFile", localFile, { isReopened: true }),
  fileRow("a localFile's writable", (path) => localFile(path).writable),
  fileRow("a Node file stream", (path) => createWriteStream(path), nodeFile),
  fileRow("a wrapped Node file stream", (path) => wrapped(createWriteStream(path)), nodeFile),
  pairRow("a wrapped Node socket", async (scene) => {
    const { near, far } = await scene.connection();
    return { near: wrapped(near), far };
  }),
  {
    name: "a subclass that drops callbacks and results",
    working() {
      const stream = new Careless();
      return remote(stream, stream);
    },
    stalled() {
      const sink = new Careless().on("error", ignore);
      return { sink, fail: () => sink.destroy(boom) };
    },
  },
  responseRow("a wrapped Node response", (handle) => (req, res) => handle(req, wrapped(res))),
  fileRow("a FileHandle", (path) => open(path, "w"), nodeFile),
  fileRow("a Deno file", (path) => Deno.open(path, { write: true }), { on: ["deno"] }),
  fileRow(
    "a Deno file's writable",
    async (path) => (await Deno.open(path, { write: true })).writable,
    { on: ["deno"] },
  ),
  fileRow("Bun's FileSink", (path) => Bun.file(path).writer(), { on: ["bun"] }),
  fileRow("a Bun.file", (path) => Bun.file(path), { on: ["bun"], isReopened: true }),
  pairRow("a Node socket", (scene) => scene.connection()),
  pairRow("a Deno connection", (scene) => scene.connection(denoConnect), ["deno"]),
  pairRow("a Bun socket", (scene) => scene.connection(bunConnect), ["bun"]),
  {
    name: "the stdin of a Node child",
    working(scene) {
      const child = scene.shell("exec cat");
      return remote(child.stdin, child.stdout);
    },
    stalled(scene) {
      const child = scene.shell("exec sleep 600");
      return { sink: child.stdin, fail: killer(child) };
    },
  },
  childRow(
    "the stdin of a Deno child",
    ["deno"],
    ([name, ...args]) => new Deno.Command(name, { args, stdin: "piped", stdout: "piped" }).spawn(),
    (child) => child.status,
  ),
  childRow(
    "the stdin of a Bun child",
    ["bun"],
    (command) => Bun.spawn(command, { stdin: "pipe" }),
    (child) => child.exited,
  ),
  responseRow("a Node response"),
  pairRow("a Node client's request", async (scene) => {
    const { port, handled } = await scene.exchange();
    const near = request({ host: "127.0.0.1", port, method: "POST", agent: false });
    scene.defer(() => near.destroy());
    near.on("error", ignore).flushHeaders();
    return { near, far: (await handled).req.on("error", ignore) };
  }),
  pairRow("an HTTP/2 response", async (scene) => {
    const server = createServer();
    const session = connect(`http://127.0.0.1:${await scene.listen(server)}`).on("error", ignore);
    scene.defer(() => session.destroy());
    const far = session.request().on("error", ignore);
    return { near: (await once(server, "request"))[1], far };
  }),
  {
    name: "a zlib stream",
    working() {
      const gzip = createGzip({ flush: constants.Z_SYNC_FLUSH });
      return remote(gzip, gzip.pipe(createGunzip()));
    },
    stalled() {
      const gzip = createGzip().on("error", ignore);
      return { sink: gzip, fail: () => gzip.destroy(boom) };
    },
    broken: () => createGunzip().resume(),
  },
];

ROWS.forEach(testSink);

Deno.test("a Writable finishes when its methods were wrapped on Node's prototype", async () => {
  const { write, end } = Writable.prototype;
  let text = "";
  const sink = new Writable({ write: (chunk, _, done) => (text += chunk, queueMicrotask(done)) });
  Writable.prototype.write = function (...args) {
    return write.apply(this, this === sink ? args.slice(0, 1) : args);
  };
  Writable.prototype.end = function (...args) {
    return end.apply(this, this === sink ? [] : args);
  };
  try {
    await new JsonWriter(sink).value([1]).close();
  } finally {
    Object.assign(Writable.prototype, { write, end });
  }
  assertEquals([text, sink.writableFinished], ["[1]", true]);
});
