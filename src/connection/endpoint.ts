/** One interface over ports, workers and WebSockets, in their web and Node forms. */
import { describe } from "../bytes/arguments.ts";
import { denoVersion } from "../bytes/runtime.ts";
import { detach } from "../bytes/settle.ts";
import { hasMethods, isObject } from "../io/shape.ts";
import { isArrayBuffer } from "../io/sources/memory.ts";

/** The members of events that are read here. */
interface PortEvent {
  data?: unknown;
  error?: unknown;
  message?: string;
  code?: number;
  preventDefault?(): void;
}

/** The members of all kinds of port. Any one kind has only some. */
interface Port {
  addEventListener(type: string, listener: (event: PortEvent) => void): void;
  removeEventListener(type: string, listener: (event: PortEvent) => void): void;
  on(type: string, listener: (value: unknown) => void): void;
  off(type: string, listener: (value: unknown) => void): void;
  postMessage(message: ArrayBuffer, transfer: ArrayBuffer[]): void;
  send(message: ArrayBuffer): void;
  start?(): void;
  close(): void;
  readyState: number;
  binaryType: string;
  threadId?: number;
}

/** What an endpoint reports. */
export interface EndpointEvents {
  /** Messages can be sent from now on. */
  opened(): void;
  received(message: unknown): void;
  /** No more messages will come. */
  lost(reason: Error): void;
}

/** This end of a port, a worker or a WebSocket. */
export interface Endpoint {
  readonly isSocket: boolean;
  /**
   * How much a Web Lock can tell about the other end: it is `"shared"` with it, `"unsure"` if that
   * may be of another origin, or `"unused"` where the runtime reports the other end's death itself.
   */
  readonly locks: "shared" | "unsure" | "unused";
  /** Starts listening. Events may be reported during this call. */
  listen(events: EndpointEvents): void;
  send(message: ArrayBuffer): void;
  /** Stops listening, and closes a port or a socket. A worker is left running. */
  close(): void;
}

const CONNECTING = 0;
const OPEN = 1;

/** Recognizes `given` by its methods, without touching it. */
export function toEndpoint(given: unknown): Endpoint {
  const port = given as Port;
  if (hasMethods(given, "send", "addEventListener", "close")) return socketEndpoint(port);
  if (
    hasMethods(given, "postMessage", "on") || hasMethods(given, "postMessage", "addEventListener")
  ) {
    return portEndpoint(port);
  }
  const hint = hasMethods(given, "send", "subscribe")
    ? ": a socket of Bun.serve has no events, so pass its messages through a MessageChannel"
    : "";
  throw new TypeError(
    `toConnection needs a MessagePort, a worker or a WebSocket, got ${describe(given)}${hint}`,
  );
}

/** Adds listeners to a port, and removes them all at once. */
class Listeners {
  #port: Port;
  #removers: (() => void)[] = [];

  constructor(port: Port) {
    this.#port = port;
  }

  addWeb(type: string, listener: (event: PortEvent) => void): void {
    this.#port.addEventListener(type, listener);
    this.#removers.push(() => this.#port.removeEventListener(type, listener));
  }

  addNode(type: string, listener: (value: unknown) => void): void {
    this.#port.on(type, listener);
    this.#removers.push(() => this.#port.off(type, listener));
  }

  removeAll(): void {
    for (const remove of this.#removers.splice(0)) remove();
  }
}

function socketEndpoint(socket: Port): Endpoint {
  const listeners = new Listeners(socket);
  return {
    isSocket: true,
    locks: "unused",
    listen(events) {
      const closed = (detail: string): void =>
        events.lost(new Error(`The WebSocket has closed${detail}`));
      socket.binaryType = "arraybuffer";
      listeners.addWeb("open", () => events.opened());
      listeners.addWeb("message", ({ data }) => events.received(data));
      listeners.addWeb("close", ({ code }) => closed(` with code ${code}`));
      // This one stays: `ws` throws an error that has no listener, even while it closes.
      socket.addEventListener("error", (event) => events.lost(failed("The WebSocket", event)));
      if (socket.readyState === OPEN) events.opened();
      else if (socket.readyState !== CONNECTING) closed("");
    },
    send(message) {
      // A socket that is closing may throw here. Its close event reports the loss.
      if (socket.readyState === OPEN) socket.send(message);
    },
    close() {
      listeners.removeAll();
      detach(() => socket.close());
    },
  };
}

function portEndpoint(port: Port): Endpoint {
  const listeners = new Listeners(port);
  const isWorker = hasMethods(port, "terminate");
  const isScope = (port as unknown) === globalThis;
  const isNode = hasMethods(port, "on");
  const sharesLocks = isWorker || isScope || denoVersion() !== undefined;
  // A port of Deno's has no close event, in either form.
  const reportsDeath = isNode && (isWorker || !denoVersion());
  return {
    isSocket: false,
    locks: reportsDeath ? "unused" : sharesLocks ? "shared" : "unsure",
    listen(events) {
      const lost = (message: string) => (): void => events.lost(new Error(message));
      const exited = lost("The worker has exited");
      const closed = isWorker ? exited : lost("The port has closed");
      const unreadable = lost("A message could not be received");
      // Messages that are not binary are the program's own.
      const received = (data: unknown): void => {
        if (toBytes(data)) events.received(data);
      };
      if (isNode) {
        listeners.addNode("message", received);
        listeners.addNode("messageerror", unreadable);
        listeners.addNode(isWorker ? "exit" : "close", closed);
        if (isWorker) {
          listeners.addNode("error", (error) => events.lost(failed("The worker", { error })));
        }
      } else {
        listeners.addWeb("message", ({ data }) => received(data));
        listeners.addWeb("messageerror", unreadable);
        listeners.addWeb("close", closed);
        if (isWorker) {
          listeners.addWeb("error", (event) => {
            // Otherwise Deno ends the whole process, before the failed call can be handled.
            event.preventDefault?.();
            events.lost(failed("The worker", event));
          });
        }
      }
      if (!isScope) port.start?.();
      if (isWorker && port.threadId === -1) exited();
      else events.opened();
    },
    send: (message) => port.postMessage(message, [message]),
    close() {
      listeners.removeAll();
      if (!isWorker && !isScope) detach(() => port.close());
    },
  };
}

/** The bytes of a binary message. */
export function toBytes(message: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(message)) {
    return new Uint8Array(message.buffer, message.byteOffset, message.byteLength);
  }
  return isObject(message) && isArrayBuffer(message) ? new Uint8Array(message) : undefined;
}

function failed(subject: string, { error, message }: PortEvent): Error {
  const detail = (error as Error | null | undefined)?.message ?? message;
  return new Error(`${subject} has failed${detail ? `: ${detail}` : ""}`, { cause: error });
}
