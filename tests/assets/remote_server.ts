/** Serves the store to a parent: through a worker's port, or else through standard input and output. */
import process from "node:process";
import { parentPort } from "node:worker_threads";
import { toConnection } from "../../mod.ts";
import { makeServer } from "./store.ts";

await makeServer().serve(
  parentPort ? toConnection(parentPort) : { readable: process.stdin, writable: process.stdout },
);
