/** Long jobs whose sources and sinks are always ready, and whether a timer fires during each. */
import { AssetCodec, bytesKind, stringifyStream } from "@sluice/sluice";
import { expect, noise } from "./main_job.ts";

const COUNT = 400_000;
const BLOCKS = 600;
const BLOCK_SIZE = 100_000;

async function count(items: AsyncIterable<unknown>): Promise<number> {
  let total = 0;
  for await (const _ of items) total++;
  return total;
}

async function chunksOf(stream: ReadableStream<Uint8Array>): Promise<Uint8Array[]> {
  const chunks = [];
  for (let reader = stream.getReader(), step; !(step = await reader.read()).done;) {
    chunks.push(step.value);
  }
  return chunks;
}

/** Whether a timer that is set as `job` begins has fired by its end. */
async function letsTimerFire(job: () => Promise<unknown>): Promise<boolean> {
  let hasFired = false;
  const timer = setTimeout(() => hasFired = true, 0);
  await job();
  clearTimeout(timer);
  return hasFired;
}

/** Gives the names of the jobs that starved a timer. The first never gives way, and so must. */
export async function starvingJobs(): Promise<string[]> {
  const rows = Array.from({ length: COUNT }, (_, id) => ({ id, name: `the row of number ${id}` }));
  const block = noise(BLOCK_SIZE);
  const codec = new AssetCodec({ bytes: bytesKind });
  // Each job that reads takes what the one before it wrote.
  let chunks: Uint8Array[] = [];
  const jobs = {
    async "a loop of promises"() {
      for (const row of rows) await Promise.resolve(row);
    },
    async stringifyStream() {
      chunks = await chunksOf(stringifyStream(rows));
    },
    async "AssetCodec.encode"() {
      chunks = await chunksOf(
        codec.encode(new Array(BLOCKS).fill({ kind: "bytes", value: block })),
      );
    },
    async "AssetCodec.decode"() {
      expect("assets", await count(codec.decode(chunks)), BLOCKS);
    },
  };
  const starving = [];
  for (const [name, job] of Object.entries(jobs)) {
    if (!await letsTimerFire(job)) starving.push(name);
  }
  return starving;
}
