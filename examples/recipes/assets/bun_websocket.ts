/** Connections from `Bun.serve`, whose sockets have no events. A `MessageChannel` supplies them. */
import { toConnection } from "@sluice/sluice";

interface Socket {
  data: { port?: MessagePort };
  send(message: ArrayBuffer): unknown;
  close(): void;
}

interface Handlers {
  open(socket: Socket): void;
  message(socket: Socket, message: Uint8Array | string): void;
  close(socket: Socket): void;
}

/** The `websocket` option of `Bun.serve`. Upgrade with `server.upgrade(request, { data: {} })`. */
export function connectionHandlers(
  onConnection: (connection: ReturnType<typeof toConnection>) => unknown,
): Handlers {
  return {
    open(socket) {
      const { port1, port2 } = new MessageChannel();
      socket.data.port = port1;
      port1.onmessage = ({ data }) => socket.send(data);
      port1.addEventListener("close", () => socket.close());
      onConnection(toConnection(port2));
    },
    message: (socket, message) => socket.data.port?.postMessage(message),
    close: (socket) => socket.data.port?.close(),
  };
}
