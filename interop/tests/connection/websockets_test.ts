/** `toConnection` over each runtime's WebSocket and the `ws` package. */
import { assert, assertRejects, assertThrows } from "@std/assert";
import { once } from "node:events";
import net from "node:net";
import { WebSocket as WsSocket, WebSocketServer } from "ws";
import { toConnection } from "../../../mod.ts";
import { CONNECTION_CHECKS } from "../../../tests/connection/checks.ts";
import { runPeer } from "../../../tests/connection/peer.ts";
import { encode, toBytes } from "../../../tests/support/bytes.ts";
import { gate, runtime, turn } from "../../../tests/support/probes.ts";
import { importRecipe } from "../support/recipes.ts";

const hostname = "127.0.0.1";

async function wsServer(onSocket) {
  const server = new WebSocketServer({ host: hostname, port: 0 }).on("connection", onSocket);
  await once(server, "listening");
  return {
    port: server.address().port,
    stop() {
      for (const client of server.clients) client.terminate();
      server.close();
    },
  };
}

const SERVERS = {
  // It calls toConnection late, like a server that first authenticates the client.
  ws: (serve) => wsServer((socket) => turn().then(turn).then(() => serve(toConnection(socket)))),
  ...runtime === "deno" && {
    "Deno.serve"(serve) {
      const server = Deno.serve({ hostname, port: 0, onListen() {} }, (request) => {
        const { socket, response } = Deno.upgradeWebSocket(request);
        serve(toConnection(socket));
        return response;
      });
      return { port: server.addr.port, stop: () => server.shutdown() };
    },
  },
  ...runtime === "bun" && {
    async "Bun.serve"(serve) {
      const { connectionHandlers } = await importRecipe("assets", "bun_websocket.ts");
      const server = Bun.serve({
        hostname,
        port: 0,
        fetch: (request, server) => void server.upgrade(request, { data: {} }),
        websocket: connectionHandlers(serve),
      });
      return { port: server.port, stop: () => void server.stop(true) };
    },
  },
};

const CLIENTS = { ws: WsSocket, ...globalThis.WebSocket && { WebSocket } };

/** Passes TCP on to `port` until it is cut, which looks to both ends like the other's death. */
async function relayTo(port: number) {
  const sockets = [];
  const relay = net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ port, host: hostname, noDelay: true });
    for (const [from, to] of [[near, far], [far, near]]) {
      sockets.push(from);
      from.on("error", () => {}).pipe(to);
    }
  });
  await once(relay.listen(0, hostname), "listening");
  const cut = () => (sockets.forEach((socket) => socket.destroy()), relay.close());
  return { url: `ws://${hostname}:${relay.address().port}`, cut };
}

for (const [serverName, startServer] of Object.entries(SERVERS)) {
  for (const [clientName, Client] of Object.entries(CLIENTS)) {
    for (const [name, check] of Object.entries(CONNECTION_CHECKS)) {
      for (const side of ["client", "server"]) {
        Deno.test(`from ${clientName} to ${serverName}, the ${side}'s connection ${name}`, async () => {
          const accepted = gate();
          const server = await startServer(accepted.open);
          const { url, cut } = await relayTo(server.port);
          const socket = new Client(url);
          const closed = new Promise((resolve) => socket.addEventListener("close", resolve));
          try {
            const ends = [toConnection(socket), await accepted.promise];
            if (side === "server") ends.reverse();
            await Promise.all([check(ends[0], cut), runPeer(ends[1])]);
            await closed;
          } finally {
            cut();
            await server.stop();
          }
        });
      }
    }
  }
}

for (const [clientName, Client] of Object.entries(CLIENTS)) {
  Deno.test(`a ${clientName} client fails on a server that refuses it or uses another protocol`, async () => {
    const refusing = net.createServer((socket) => {
      socket.on("error", () => {}).once("data", () => socket.end("HTTP/1.1 403 No\r\n\r\n"));
    });
    await once(refusing.listen(0, hostname), "listening");
    const chatty = await wsServer((socket) => socket.send("Welcome"));
    try {
      const cases = [[refusing.address().port, "WebSocket"], [chatty.port, "a text message"]];
      for (const [port, words] of cases) {
        const socket = new Client(`ws://${hostname}:${port}`);
        const { readable, writable } = toConnection(socket);
        await assertRejects(() => writable.getWriter().write(encode("x")), Error, words);
        await assertRejects(() => toBytes(readable), Error, words);
        assert(socket.readyState > 1);
      }
    } finally {
      refusing.close();
      chatty.stop();
    }
  });
}

Deno.test({
  name: "a socket of Bun.serve is refused, with a hint",
  ignore: runtime !== "bun",
  async fn() {
    const opened = gate();
    const server = Bun.serve({
      hostname,
      port: 0,
      fetch: (request, server) => void server.upgrade(request),
      websocket: { open: opened.open, message() {} },
    });
    const client = new WebSocket(`ws://${hostname}:${server.port}`);
    const socket = await opened.promise;
    assertThrows(() => toConnection(socket), TypeError, "through a MessageChannel");
    client.close();
    server.stop(true);
  },
});
