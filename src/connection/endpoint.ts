/** One interface over ports, workers and WebSockets, in their web and Node forms. */
import { describe } from "../bytes/arguments.ts";
import { denoVersion } from "../bytes/runtime.ts";
import { detach } from "../bytes/settle.ts";
import { hasMethods } from "../io/shape.ts";
import { bytesInMemory } from "../io/sources/memory.ts";

/** The event properties that this file reads. */
interface PortEvent {
  data?: unknown;
  error?: unknown;
  message?: string;
  code?: number;
  preventDefault?(): void;
}

/** The members of ports, workers and sockets, merged into one type. Each object has only some. */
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
  threadName?: string | null;
}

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
   * How this end learns that the other end has died:
   * - "event": the runtime fires an event.
   * - "lock": the Web Lock that the other end holds is freed. See `LivenessLock`.
   * - "lock-if-same-origin": like "lock", but the other end may be in another origin, where its
   *   lock can't be seen. This is the case for a `MessagePort` in a browser.
   */
  readonly liveness: "event" | "lock" | "lock-if-same-origin";
  /** Starts listening. Events may be reported during this call. */
  listen(events: EndpointEvents): void;
  send(message: ArrayBuffer): void;
  /** Stops listening, and closes a port or a socket. A worker is left running. */
  close(): void;
}

const CONNECTING = 0;
const OPEN = 1;

/** Wraps a port, a worker or a socket. No listener is added until `listen` is called. */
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
    liveness: "event",
    listen(events) {
      const closed = (detail: string): void =>
        events.lost(new Error(`The WebSocket has closed${detail}`));
      socket.binaryType = "arraybuffer";
      listeners.addWeb("open", () => events.opened());
      listeners.addWeb("message", ({ data }) => events.received(data));
      listeners.addWeb("close", ({ code }) => closed(` with code ${code}`));
      // This listener is never removed: the `ws` package throws if an error event has no listener,
      // even while the socket is closing.
      socket.addEventListener(
        "error",
        (event) => events.lost(eventToError("The WebSocket", event)),
      );
      if (socket.readyState === OPEN) events.opened();
      else if (socket.readyState !== CONNECTING) closed("");
    },
    send(message) {
      // Sending on a closing socket may throw, so skip it. The close event reports the loss.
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
  const isWorkerScope = (port as unknown) === globalThis;
  const isEventEmitter = hasMethods(port, "on");
  const isSameOrigin = isWorker || isWorkerScope || denoVersion() !== undefined;
  // Deno 2.9 fires no close event on any `MessagePort`, including those of `node:worker_threads`.
  const reportsDeath = isEventEmitter && (isWorker || !denoVersion());
  return {
    isSocket: false,
    liveness: reportsDeath ? "event" : isSameOrigin ? "lock" : "lock-if-same-origin",
    listen(events) {
      const lost = (message: string) => (): void => events.lost(new Error(message));
      const exited = lost("The worker has exited");
      const closed = isWorker ? exited : lost("The port has closed");
      const unreadable = lost("A message could not be received");
      // Ignore messages that are not binary, so the program can still send its own on this port.
      const received = (data: unknown): void => {
        if (bytesInMemory(data)) events.received(data);
      };
      if (isEventEmitter) {
        listeners.addNode("message", received);
        listeners.addNode("messageerror", unreadable);
        listeners.addNode(isWorker ? "exit" : "close", closed);
        if (isWorker) {
          listeners.addNode("error", (error) => events.lost(eventToError("The worker", { error })));
        }
      } else {
        listeners.addWeb("message", ({ data }) => received(data));
        listeners.addWeb("messageerror", unreadable);
        listeners.addWeb("close", closed);
        if (isWorker) {
          listeners.addWeb("error", (event) => {
            // Without `preventDefault`, Deno ends the whole process before the program can handle
            // the connection's failure.
            event.preventDefault?.();
            events.lost(eventToError("The worker", event));
          });
        }
      }
      if (!isWorkerScope) port.start?.();
      // Check whether the worker has already exited. Node then sets `threadId` to -1. Deno 2.9
      // keeps the `threadId`, but sets `threadName` to `null`.
      if (isWorker && (port.threadId === -1 || port.threadName === null)) exited();
      else events.opened();
    },
    send: (message) => port.postMessage(message, [message]),
    close() {
      listeners.removeAll();
      if (!isWorker && !isWorkerScope) detach(() => port.close());
    },
  };
}

function eventToError(subject: string, { error, message }: PortEvent): Error {
  const detail = (error as Error | null | undefined)?.message ?? message;
  return new Error(`${subject} has failed${detail ? `: ${detail}` : ""}`, { cause: error });
}
