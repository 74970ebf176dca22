/** The other end of the rows that use a socket, which runs in the main process. */
import { once } from "node:events";
import { createServer, get, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout } from "node:timers/promises";
import { crc32 } from "node:zlib";

const BYTES_BETWEEN_PAUSES = 2 ** 20;

/** How many bytes there were, and their CRC-32. */
export interface Receipt {
  length: number;
  crc: number;
}

/** Adds `chunk` to `receipt`. */
export function count(receipt: Receipt, chunk: Uint8Array): void {
  receipt.length += chunk.length;
  receipt.crc = crc32(chunk, receipt.crc);
}

/** Takes bytes, keeps only their receipt, and stalls for a millisecond after each MiB. */
export class SlowSink {
  readonly receipt: Receipt = { length: 0, crc: 0 };
  #pauseAt = BYTES_BETWEEN_PAUSES;

  write(chunk: Uint8Array): Promise<void> | undefined {
    const { receipt } = this;
    count(receipt, chunk);
    if (receipt.length < this.#pauseAt) return undefined;
    this.#pauseAt = receipt.length + BYTES_BETWEEN_PAUSES;
    return setTimeout(1);
  }
}

async function readSlowly(body: IncomingMessage): Promise<Receipt> {
  const sink = new SlowSink();
  for await (const chunk of body) await sink.write(chunk);
  return sink.receipt;
}

/** Downloads from a loopback `port` as fast as it can. */
async function download(port: number): Promise<Receipt> {
  const [body] = await once(
    get({ host: "127.0.0.1", port, agent: false }),
    "response",
  );
  const receipt = { length: 0, crc: 0 };
  for await (const chunk of body) count(receipt, chunk);
  return receipt;
}

/**
 * Starts a server that answers with a {@link Receipt}: for a body that is posted to it, which it
 * reads slowly, or on `GET /<port>` for what it downloads from that port.
 */
export async function startLoopback(): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    const port = Number(request.url!.slice(1));
    (request.method === "GET" ? download(port) : readSlowly(request)).then(
      (receipt) => response.end(JSON.stringify(receipt)),
      // The row's own process reports the failure.
      () => response.destroy(),
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
