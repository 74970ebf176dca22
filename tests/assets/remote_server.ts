/** Serves the store to a parent: through a worker's port, or else through standard input and output. */
import process from "node:process";
import { parentPort } from "node:worker_threads";
import { portConnection } from "./port_connection.ts";
import { makeServer } from "./store.ts";

await makeServer().serve(
  parentPort ? portConnection(parentPort) : { readable: process.stdin, writable: process.stdout },
);
