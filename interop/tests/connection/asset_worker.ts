/** A server in a worker. It sends one asset, and at the message "now" ends as the scope says. */
import { parentPort } from "node:worker_threads";
import { AssetCodec, AssetServer, textKind, toConnection } from "../../../mod.ts";
import { exit } from "../../../tests/connection/peer.ts";

const port = parentPort ?? self;
const server = new AssetServer(new AssetCodec({ text: textKind }), async (_, found, { scope }) => {
  port.addEventListener("message", ({ data }) => {
    if (data !== "now") return;
    if (scope === "exit") return exit();
    setTimeout(() => {
      throw new Error("thrown on purpose");
    });
  });
  await found({ kind: "text", value: "found" });
  await new Promise(() => {});
});
server.serve(toConnection(port));
