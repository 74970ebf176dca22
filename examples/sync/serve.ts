/** Serves a directory on the loopback interface. Usage: `serve.ts <directory> [port]` */
import { AssetServer, FrameWriter, PipeWriter } from "../../mod.ts";
import { opendir } from "node:fs/promises";
import { type AddressInfo, createServer, type Socket } from "node:net";
import process from "node:process";
import { Snapshot } from "./snapshot.ts";
import { codec } from "./tree.ts";

/** Sends one frame with the checksum of the directory as it is now, and then answers requests. */
async function serve(directory: string, socket: Socket): Promise<void> {
  using output = PipeWriter.to(socket);
  const snapshot = await Snapshot.of(directory);
  for (const path of snapshot.skipped) {
    console.error(`Skipped ${path}: not a file or a folder with a UTF-8 name`);
  }
  await new FrameWriter(output).write(new TextEncoder().encode(snapshot.root));

  const server = new AssetServer(codec, async (wanted, found) => {
    for (const checksum of wanted) {
      const folder = snapshot.folders.get(checksum);
      const file = snapshot.files.get(checksum);
      if (folder) await found({ kind: "folder", value: folder, checksum });
      else if (file) await found({ kind: "file", value: file, checksum });
      else if (snapshot.chunks.has(checksum)) {
        await found({ kind: "chunk", value: await snapshot.readChunk(checksum), checksum });
      }
    }
  });
  await server.serve({ readable: socket, writable: output });
}

function fail(error: Error): never {
  console.error(error.message);
  process.exit(1);
}

const [directory, port = "7411"] = process.argv.slice(2);
if (!directory || !/^\d+$/.test(port)) fail(new Error("Usage: serve.ts <directory> [port]"));
await opendir(directory).then((opened) => opened.close(), fail);

const listener = createServer({ noDelay: true }, (socket) => {
  serve(directory, socket).catch((error) => console.error(`Lost a client: ${error.message}`));
});
listener.on("error", fail).listen(Number(port), "127.0.0.1", () => {
  console.log(`Serving ${directory} on 127.0.0.1:${(listener.address() as AddressInfo).port}`);
});
