import type { Catalog } from "../codec/catalog.ts";
import { PolledPromise } from "../polled_promise.ts";
import type { Connection } from "../types.ts";
import type { Exchange } from "./backend.ts";
import { ConnectionTransport } from "./connection_transport.ts";
import type { OutgoingRequest, Transport } from "./transport.ts";

/** Connects when a request is sent and there is no open connection. */
export class ReconnectingTransport implements Transport {
  #catalog: Catalog;
  #connect: () => Connection | Promise<Connection>;
  #current: ConnectionTransport | undefined;
  #connecting: Promise<ConnectionTransport> | undefined;
  #isClosed = false;

  constructor(catalog: Catalog, connect: () => Connection | Promise<Connection>) {
    this.#catalog = catalog;
    this.#connect = connect;
  }

  send<T>(request: OutgoingRequest<T>): Exchange<T> {
    if (this.#current && !this.#current.isClosed) return this.#current.send(request);
    this.#connecting ??= this.#open().finally(() => this.#connecting = undefined);
    let sent: Exchange<T> | undefined;
    const connection = new PolledPromise(this.#connecting, request.wake);
    return {
      poll: (isAwaited) => (sent ??= connection.poll()?.send(request))?.poll(isAwaited),
      stop: (reason) => sent?.stop(reason),
    };
  }

  /** Does not wait for a connection that is still being made: `#open` will close it. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#current?.close();
  }

  async #open(): Promise<ConnectionTransport> {
    const connect = this.#connect;
    this.#current = new ConnectionTransport(this.#catalog, await connect(), true);
    if (this.#isClosed) this.#current.close();
    return this.#current;
  }
}
