/** Every way to reach the store's server. Each gives what a client takes, and a way to end it. */
import { assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import process from "node:process";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { Pipe, toConnection } from "../../mod.ts";
import { WORKERS } from "../connection/workers.ts";
import { gate, runtime } from "../support/probes.ts";
import { makeServer } from "./store.ts";

const hostname = "127.0.0.1";
const loader = new URL("../../tools/node_typescript.js", import.meta.url).href;
const remote = new URL("./remote_server.ts", import.meta.url);

/** Starts the TypeScript program at `url` on this runtime. */
export function spawnProgram(url: URL, args: string[], stdio) {
  const flags = { deno: ["run", "-A"], bun: [], node: ["--import", loader] }[runtime];
  return spawn(process.execPath, [...flags, fileURLToPath(url), ...args], { stdio });
}

async function listen(server: net.Server) {
  await once(server.listen(0, hostname), "listening");
  return server.address().port;
}

function pipes() {
  const [up, down] = [new Pipe(), new Pipe()];
  const served = makeServer().serve({ readable: up.reader, writable: down.writer });
  return { server: { readable: down.reader, writable: up.writer }, end: () => served };
}

async function httpServer() {
  const { fetch } = makeServer();
  if (runtime === "deno") {
    const server = Deno.serve({ hostname, port: 0, onListen() {} }, fetch);
    return { server: `http://${hostname}:${server.addr.port}`, end: () => server.shutdown() };
  }
  if (runtime === "bun") {
    const server = Bun.serve({ hostname, port: 0, fetch });
    return { server: server.url, end: () => server.stop(true) };
  }
  const server = http.createServer(async (incoming, outgoing) => {
    const init = { method: incoming.method, body: incoming, duplex: "half" };
    const response = await fetch(new Request(`http://${hostname}/`, init));
    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    await pipeline(Readable.fromWeb(response.body), outgoing).catch(() => {});
  });
  return {
    server: `http://${hostname}:${await listen(server)}`,
    end: () => (server.closeAllConnections(), once(server.close(), "close")),
  };
}

async function nodeSockets() {
  const served = gate();
  const server = net.createServer({ noDelay: true }, (socket) => {
    served.open(makeServer().serve({ readable: socket, writable: socket }));
  });
  const socket = net.connect({ port: await listen(server), host: hostname, noDelay: true });
  return {
    server: { readable: socket, writable: socket },
    end: () => served.promise.finally(() => server.close()),
  };
}

async function denoSockets() {
  using listener = Deno.listen({ hostname, port: 0 });
  const [near, far] = await Promise.all([Deno.connect(listener.addr), listener.accept()]);
  for (const socket of [near, far]) socket.setNoDelay();
  const served = makeServer().serve(far);
  return { server: near, end: () => served };
}

function worker() {
  const thread = WORKERS["a thread"](remote);
  return { server: toConnection(thread), end: () => thread.terminate() };
}

function childProcess() {
  const child = spawnProgram(remote, [], ["pipe", "pipe", "inherit"]);
  const exited = once(child, "exit");
  return {
    server: { readable: child.stdout, writable: child.stdin },
    end: async () => assertEquals((await exited)[0], 0),
  };
}

export const TRANSPORTS = {
  "a pipe": pipes,
  "HTTP": httpServer,
  "TCP": nodeSockets,
  ...(runtime === "deno" && { "a Deno.Conn": denoSockets }),
  "a worker": worker,
  "a child's stdio": childProcess,
};
