/// <reference lib="dom" />
/** `toConnection` between a page and a real web worker, which echoes. */
import { toConnection } from "@sluice/sluice";
import { digest, noise } from "./main_job.ts";

const SIZE = 16 * 2 ** 20;
const CHUNK_SIZE = 65536;

/** A writer that makes no progress for so many milliseconds has stalled. */
const QUIET = 500;

function connect() {
  const worker = new Worker("/echo_worker.js", { type: "module" });
  return { worker, ...toConnection(worker) };
}

/** Writes while nobody reads the echo, and then reads it all. */
async function echoAfterPause(): Promise<{ stalls: boolean; arrivesWhole: boolean }> {
  const { worker, readable, writable } = connect();
  const data = noise(SIZE);
  const writer = writable.getWriter();
  let written = 0;
  const writing = (async () => {
    for (; written < SIZE; written += CHUNK_SIZE) {
      await writer.write(data.subarray(written, written + CHUNK_SIZE));
    }
    await writer.close();
  })();
  for (let before = -1; written === 0 || written !== before;) {
    before = written;
    await new Promise((resolve) => setTimeout(resolve, QUIET));
  }
  const stalls = written < SIZE / 2;
  const arrivesWhole = await digest(readable) === await digest(data);
  await writing;
  worker.terminate();
  return { stalls, arrivesWhole };
}

/** How a read ends that is waiting when the worker is terminated. */
async function readAfterTermination(): Promise<string> {
  const { worker, readable, writable } = connect();
  const reader = readable.getReader();
  await writable.getWriter().write(Uint8Array.of(1));
  await reader.read();
  const waiting = reader.read();
  worker.terminate();
  return await waiting.then(() => "resolves", () => "rejects");
}

export async function workerConnection(): Promise<unknown> {
  return { ...await echoAfterPause(), lastRead: await readAfterTermination() };
}
