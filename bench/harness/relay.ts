/** A TCP relay on the loopback interface, which counts bytes and can stand for a distant link. */
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

export interface Relay {
  port: number;
  /** The bytes that clients have sent so far. */
  bytesSent(): number;
}

/** Relays to `port` until the process ends. Data takes `delay` milliseconds longer each way. */
export async function startRelay(port: number, delay: number = 0): Promise<Relay> {
  const clients: Socket[] = [];
  function forward(from: Socket, to: Socket): void {
    from.on("error", () => to.destroy());
    if (delay === 0) from.pipe(to);
    else from.on("data", (chunk) => setTimeout(() => to.write(chunk), delay));
  }
  const server = createServer({ noDelay: true }, (client) => {
    const target = connect({ host: "127.0.0.1", port, noDelay: true });
    clients.push(client);
    forward(client, target);
    forward(target, client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    bytesSent: () => clients.reduce((sum, client) => sum + client.bytesRead, 0),
  };
}
