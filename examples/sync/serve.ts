/** Serves a directory on the loopback interface. Usage: `serve.ts <directory> [port]` */
import {
  AssetServer,
  type AssetStore,
  directoryStore,
  FrameWriter,
  PipeWriter,
} from "../../mod.ts";
import { mkdtempSync, rmSync } from "node:fs";
import { opendir } from "node:fs/promises";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { takeSnapshot } from "./snapshot.ts";
import { codec } from "./tree.ts";

/** Sends one frame with the checksum of the directory as it is now, and then answers requests. */
async function serve(directory: string, store: AssetStore, socket: Socket): Promise<void> {
  using output = PipeWriter.to(socket);
  const { root, skipped } = await takeSnapshot(directory, store);
  for (const path of skipped) {
    console.error(`Skipped ${path}: not a file or a folder with a UTF-8 name`);
  }
  await new FrameWriter(output).write(new TextEncoder().encode(root));
  await new AssetServer(codec, store).serve({ readable: socket, writable: output });
}

function fail(error: Error): never {
  console.error(error.message);
  process.exit(1);
}

const [directory, port = "7411"] = process.argv.slice(2);
if (!directory || !/^\d+$/.test(port)) fail(new Error("Usage: serve.ts <directory> [port]"));
await opendir(directory).then((opened) => opened.close(), fail);

const storePath = mkdtempSync(join(tmpdir(), "sluice-sync-"));
process.on("exit", () => rmSync(storePath, { recursive: true, maxRetries: 3 }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
const store = directoryStore(storePath);

const listener = createServer({ noDelay: true }, (socket) => {
  serve(directory, store, socket).catch((error) =>
    console.error(`Lost a client: ${error.message}`)
  );
});
listener.on("error", fail).listen(Number(port), "127.0.0.1", () => {
  console.log(`Serving ${directory} on 127.0.0.1:${(listener.address() as AddressInfo).port}`);
});
