/**
 * At each turn of the event loop, Deno 2.9's HTTP/1.1 server moves all that a client has sent into a
 * buffer with no limit, and every read of the body then shifts that whole buffer. With a fast client
 * and regular turns, an upload would take quadratic time. So slow reads put the next turn off.
 */
import { denoVersion } from "../../bytes/runtime.ts";
import { putOffTurn } from "../../bytes/turns.ts";
import type { Step } from "../cursor.ts";

/** A read that takes this long to start has megabytes behind it, if several in a row do. */
const SLOW_READ_MILLISECONDS = 0.06;
const SLOW_READS = 8;

/** Whether Deno's own I/O fills `stream`. No more tells a request's body from other such streams. */
function isDenoResource(stream: object): boolean {
  if (!denoVersion()) return false;
  const key = Object.getOwnPropertySymbols(stream)
    .find(({ description }) => description === "[[resourceBacking]]");
  return key !== undefined && Boolean(Reflect.get(stream, key));
}

/** `read`, which reads from `stream`, with a watch for a backlog where there can be one. */
export function watchBacklog(stream: object, read: () => Promise<Step>): () => Promise<Step> {
  if (!isDenoResource(stream)) return read;
  let slowReads = 0;
  return () => {
    const start = performance.now();
    const step = read();
    slowReads = performance.now() - start > SLOW_READ_MILLISECONDS ? slowReads + 1 : 0;
    if (slowReads >= SLOW_READS) putOffTurn();
    return step;
  };
}
