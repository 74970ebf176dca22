/** Runs the peer in a worker of `node:worker_threads`. */
import { parentPort } from "node:worker_threads";
import { toConnection } from "../../src/connection/to_connection.ts";
import { runPeer } from "./peer.ts";

runPeer(toConnection(parentPort)).catch(() => {});
