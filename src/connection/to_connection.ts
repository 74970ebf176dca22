import { toEndpoint } from "./endpoint.ts";
import { Protocol } from "./protocol.ts";

const portsInUse = /* @__PURE__ */ new WeakSet<object>();

/**
 * Makes a pair of byte streams from a `MessagePort`, a web or Node worker, a worker's own scope or
 * a WebSocket. Both ends must call it, in either order. When a reader pauses, the writer at the
 * other end waits. Both streams fail if the other end dies or disconnects.
 *
 * When both directions have ended, a port or a socket is closed. A worker is left running.
 *
 * @example
 * ```ts
 * import { parseValue, stringifyStream, toConnection } from "@sluice/sluice";
 *
 * const { port1, port2 } = new MessageChannel();
 * const [near, far] = [toConnection(port1), toConnection(port2)];
 * await far.writable.close();
 *
 * const sent = stringifyStream({ ok: true }).pipeTo(near.writable);
 * console.log(await parseValue(far.readable)); // { ok: true }
 * await sent;
 * ```
 */
export function toConnection(
  port:
    | { postMessage(message: ArrayBuffer, transfer: ArrayBuffer[]): void }
    | { send(message: ArrayBuffer): void; readonly readyState: number },
): {
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly writable: WritableStream<Uint8Array>;
} {
  const endpoint = toEndpoint(port);
  if (portsInUse.has(port)) {
    throw new TypeError(
      "Cannot make a second connection on one port, worker or socket: use a MessageChannel for each",
    );
  }
  portsInUse.add(port);
  const { receiver, sender } = new Protocol(endpoint);
  return { readable: receiver.stream, writable: sender.stream };
}
