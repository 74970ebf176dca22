import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";

/**
 * Takes WebAssembly away, so that Sluice's first use of a kernel falls back to the portable path.
 */
export async function removeWebAssembly(): Promise<void> {
  // Node's `fetch` and `Response` load a WebAssembly parser of their own, which must come first.
  if (!process.versions.deno && !process.versions.bun) {
    const server = createServer((_, response) => response.end()).listen(
      0,
      "127.0.0.1",
    );
    await once(server, "listening");
    await (await fetch(
      `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    )).text();
    server.close().closeAllConnections();
  }
  delete (globalThis as { WebAssembly?: unknown }).WebAssembly;
}
