/** Each HTTP source gives all of its data or an error, wherever it is cut and whenever it is read. */
import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import http from "node:http";
import h2 from "node:http2";
import net from "node:net";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { parseLines } from "../../mod.ts";
import { toArray } from "../support/bytes.ts";
import { gate, runtime, turn } from "../support/probes.ts";
import { ignore, type Scene, sceneTest, until } from "./scene.ts";
import { http1, http2, type Wire } from "./wire.ts";

const host = "127.0.0.1";
const RECORDS = [{ id: 1 }, { id: 2 }, { id: 3 }];
const LINES = RECORDS.map((record) => Buffer.from(`${JSON.stringify(record)}\n`));

/** Three parts of the compressed lines. */
function inParts(whole: Uint8Array) {
  return [whole.subarray(0, 12), whole.subarray(12, -1), whole.subarray(-1)];
}

/** Three parts of each body. In the first two, a cut between parts leaves content that looks whole. */
const BODIES = {
  "identity": LINES,
  "gzip members": LINES.map((line) => gzipSync(line)),
  "gzip": inParts(gzipSync(Buffer.concat(LINES))),
  "deflate": inParts(deflateSync(Buffer.concat(LINES))),
  "br": inParts(brotliCompressSync(Buffer.concat(LINES))),
};

/** One message on its way: the source, the socket that sends it, and the way to answer it early. */
interface Exchange {
  source: unknown;
  socket: net.Socket;
  answer?(): unknown;
}

interface HttpRow {
  name: string;
  on?: string[];
  wire(isChunked: boolean): Wire;
  /** The bodies that it can read. Default: all. */
  bodies?: string[];
  /** The cuts that the runtime shows as a whole message, so that nobody can see them. */
  hidden?: RegExp;
  isRequest: boolean;
  /** Gives the function that starts an exchange whose first bytes are `opening`. */
  prepare(scene: Scene): Promise<(opening: Uint8Array) => Promise<Exchange>>;
}

const REQUEST_WIRES = {
  1: (isChunked) => http1("POST / HTTP/1.1\r\nhost: x", isChunked),
  2: () => http2({ ":method": "POST", ":scheme": "http", ":path": "/", ":authority": "x" }),
};

function serverRow(name: string, version: 1 | 2, listen, more = {}): HttpRow {
  return {
    name,
    wire: REQUEST_WIRES[version],
    isRequest: true,
    async prepare(scene) {
      let arrival;
      const port = await listen(scene, (source, answer) => arrival.open({ source, answer }));
      return async (opening) => {
        arrival = gate();
        const socket = net.connect({ port, host, noDelay: true }).on("error", ignore).resume();
        socket.write(opening);
        return { ...await arrival.promise, socket };
      };
    },
    ...more,
  };
}

function clientRow(name: string, wire, get, more = {}): HttpRow {
  return {
    name,
    wire,
    bodies: ["identity"],
    isRequest: false,
    prepare(scene) {
      return async (opening) => {
        // A port of its own, so that no client tries a connection that was cut before.
        const server = net.createServer({ noDelay: true });
        const url = `http://${host}:${await scene.listen(server)}/`;
        const accepted = once(server, "connection");
        const source = get(url, scene);
        const [socket] = await accepted;
        // In HTTP/2 the request's headers may come after the preface, in a packet of their own.
        let heard = "";
        socket.on("error", ignore).on("data", (chunk) => heard += chunk.toString("latin1"));
        await until(
          () => heard.startsWith("GET") || heard.includes("\x01\x05\0\0\0\x01"),
          "the request",
        );
        socket.write(opening);
        return { source: await source, socket };
      };
    },
    ...more,
  };
}

const nodeServer = (create) => (scene, arrive) =>
  scene.listen(create((request, response) => arrive(request, () => response.end())));

const webHandler = (arrive) => (request) =>
  new Promise((resolve) => arrive(request, () => resolve(new Response("ok"))));

function denoServer(scene, arrive) {
  const server = Deno.serve({ hostname: host, port: 0, onListen() {} }, webHandler(arrive));
  scene.defer(() => server.shutdown());
  return server.addr.port;
}

const responseWire = (isChunked) => http1("HTTP/1.1 200 OK", isChunked);

const ROWS: HttpRow[] = [
  serverRow("a request to node:http", 1, nodeServer(http.createServer)),
  serverRow("a request to node:http2", 2, nodeServer(h2.createServer)),
  serverRow("a stream of a node:http2 server", 2, (scene, arrive) =>
    scene.listen(
      h2.createServer().on("stream", (stream) => {
        const answer = () => stream.closed || stream.destroyed || (stream.respond(), stream.end());
        arrive(stream.on("error", ignore), answer);
      }),
    ), { bodies: ["identity"] }),
  serverRow("an HTTP/1.1 request to Deno.serve", 1, denoServer, { on: ["deno"] }),
  serverRow("an HTTP/2 request to Deno.serve", 2, denoServer, {
    on: ["deno"],
    hidden: /no length, a reset .* after the head/,
  }),
  serverRow("a request to Bun.serve", 1, (scene, arrive) => {
    const server = Bun.serve({ hostname: host, port: 0, fetch: webHandler(arrive) });
    scene.defer(() => server.stop(true));
    return server.port;
  }, { on: ["bun"] }),
  clientRow("a response of fetch", responseWire, (url) => fetch(url), {
    // Deno's fetch has no deflate, and stops after the first gzip member.
    bodies: runtime === "deno" ? ["identity", "gzip", "br"] : undefined,
  }),
  clientRow("an HTTP/2 response of fetch", () => http2({ ":status": "200" }), (url, scene) => {
    const client = Deno.createHttpClient({ http1: false, http2: true });
    scene.defer(() => client.close());
    return fetch(url, { client });
  }, { on: ["deno"], bodies: ["identity", "gzip", "br"], hidden: /identity, no length, a reset/ }),
  clientRow("a response of node:http", responseWire, async (url) => {
    const [response] = await once(http.get(url, { agent: false }).on("error", ignore), "response");
    return response.on("error", ignore);
  }),
  clientRow("a response of node:http2", () => http2({ ":status": "200" }), async (url, scene) => {
    const session = h2.connect(url).on("error", ignore);
    scene.defer(() => session.destroy());
    const stream = session.request().on("error", ignore);
    await once(stream, "response");
    return stream;
  }, { hidden: /NO_ERROR.*; send,wait,read/ }),
];

/** The orders in which a request is answered, is read, and has its later parts sent. */
const ORDERS = [
  ["read", "send"],
  ["send", "wait", "read"],
  ["answer", "read", "wait", "send"],
  ["read", "answer", "wait", "send"],
  ["answer", "wait", "read", "send"],
  ["answer", "wait", "send", "wait", "read"],
  ["send", "wait", "answer", "wait", "read"],
];

function* casesOf(row: HttpRow) {
  for (const isChunked of [false, true]) {
    const wire = row.wire(isChunked);
    for (const [encoding, parts] of Object.entries(BODIES)) {
      if (row.bodies?.includes(encoding) === false) continue;
      const length = String(Buffer.concat(parts).length);
      const head = wire.head({
        "content-encoding": encoding.split(" ")[0],
        ...!isChunked && { "content-length": length },
      });
      const [first, second, third] = parts.map(wire.data);
      const name = `${encoding}, ${isChunked ? "no length" : "a length"}`;
      const opening = Buffer.concat([head, first]);
      const whole = Buffer.concat([second, third, wire.end()]);
      yield { name: `${name}, whole`, opening, rest: whole, isWhole: true };
      const resets = Object.entries(wire.resets);
      for (const [how, reset] of [["a closed socket", undefined], ...resets]) {
        const cut = (where, opening, rest) => {
          if (reset) rest = Buffer.concat([rest, reset]);
          return { name: `${name}, ${how} ${where}`, opening, rest, closes: !reset };
        };
        yield cut("after two parts", opening, second);
        yield cut("after the head", head, Buffer.alloc(0));
        if (!reset) yield cut("inside a part", opening, second.subarray(0, -1));
      }
    }
  }
}

async function outcomeOf(start, { opening, rest, closes }, order: string[]) {
  const { source, socket, answer } = await start(opening);
  let outcome;
  const steps = {
    answer,
    read: () =>
      void (async () => await toArray(parseLines(source)))().then(
        (records) => outcome = JSON.stringify(records),
        () => outcome = "an error",
      ),
    send: () => closes ? socket.end(rest) : socket.write(rest),
    async wait() {
      for (let i = 0; i < 20; i++) await turn();
    },
  };
  for (const step of order) await steps[step]();
  await until(() => outcome, "an outcome").catch(() => outcome = "a hang");
  if (!order.includes("answer")) answer?.();
  socket.destroy();
  return outcome;
}

for (const row of ROWS) {
  sceneTest(`${row.name} gives all of its records or an error`, row, async (scene) => {
    const start = await row.prepare(scene);
    const all = JSON.stringify(RECORDS);
    const wrong = [];
    for (const message of casesOf(row)) {
      for (const order of row.isRequest ? ORDERS : ORDERS.slice(0, 2)) {
        if (row.hidden?.test(`${message.name}; ${order}`)) continue;
        const outcome = await outcomeOf(start, message, order);
        // A server may throw away the body of a request that was answered.
        const allowed = !message.isWhole
          ? ["an error"]
          : order.includes("answer")
          ? [all, "an error"]
          : [all];
        if (!allowed.includes(outcome)) wrong.push(`${message.name}; ${order}: ${outcome}`);
      }
    }
    assertEquals(wrong.join("\n"), "");
  });
}

sceneTest(
  "a whole response is read, though its Content-Length counts other bytes",
  {},
  async (scene) => {
    const stored = gzipSync(Buffer.concat(LINES), { level: 0 });
    const port = await scene.listen(http.createServer((_, response) => {
      response.writeHead(200, { "content-encoding": "gzip", "content-length": stored.length });
      response.end(stored);
    }));
    const url = `http://${host}:${port}/`;
    const rebuilt = new Response(Buffer.concat(LINES), { headers: { "content-length": "999" } });
    for (const source of [await fetch(url), rebuilt]) {
      assertEquals(await toArray(parseLines(source)), RECORDS);
    }
    assertEquals(await toArray(parseLines(await fetch(url, { method: "HEAD" }))), []);
  },
);
