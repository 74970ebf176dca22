/** Runs the peer in a web worker, over its own scope. */
import { toConnection } from "../../src/connection/to_connection.ts";
import { setImmediate as turn } from "node:timers/promises";
import { runPeer } from "./peer.ts";

// What the parent sends before this end listens may be lost.
await turn();
runPeer(toConnection(self)).catch(() => {});
