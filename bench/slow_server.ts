/** The slow consumer of the memory rows, and the loopback server that has one. */
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout } from "node:timers/promises";
import { crc32 } from "node:zlib";

const BYTES_BETWEEN_PAUSES = 2 ** 20;

/** How many bytes there were, and their CRC-32. */
export interface Receipt {
  length: number;
  crc: number;
}

/** Takes bytes, keeps only their receipt, and stalls for a millisecond after each MiB. */
export class SlowSink {
  readonly receipt: Receipt = { length: 0, crc: 0 };
  #pauseAt = BYTES_BETWEEN_PAUSES;

  write(chunk: Uint8Array): Promise<void> | undefined {
    const { receipt } = this;
    receipt.length += chunk.length;
    receipt.crc = crc32(chunk, receipt.crc);
    if (receipt.length < this.#pauseAt) return undefined;
    this.#pauseAt = receipt.length + BYTES_BETWEEN_PAUSES;
    return setTimeout(1);
  }
}

/** Starts a server that reads each body slowly, and answers with its receipt. */
export async function startSlowServer(): Promise<
  { url: string; close(): void }
> {
  const server = createServer(async (request, response) => {
    const sink = new SlowSink();
    try {
      for await (const chunk of request) await sink.write(chunk);
      response.end(JSON.stringify(sink.receipt));
    } catch {
      // The client's own process reports the failed upload.
      response.destroy();
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
