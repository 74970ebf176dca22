/**
 * Reading an upload to `Deno.serve` in linear time, on Deno 2.8.3 to 2.9.
 *
 * The problem: on each read of an HTTP/1.1 body, Deno appends data from the socket to an internal
 * buffer, returns at most one HTTP chunk, and moves the rest of the buffer to the front. If the
 * client is faster than the reader, the buffer grows with every read, and the moves take quadratic
 * time.
 *
 * The fix: read in bursts. A burst goes on until a read has to wait, which means that Deno's buffer
 * is empty. Deno reads a socket only 128 times per turn of the event loop, so a burst is a few
 * megabytes at most. Between bursts nothing is read, so back-pressure reaches the client as usual.
 * A burst also ends at the limit given to `readAhead`. Until that call, it is a single read.
 *
 * The exception: once a streamed response has begun, Deno fills its buffer without limit, even if
 * nobody reads. A burst of more than `MAX_BURST` bytes shows that this has happened. From then on
 * the body is read nonstop and queued here. That keeps the time linear, but the memory is not flat.
 */
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { denoResourceName, denoVersion, unrefDenoTimer } from "../../bytes/runtime.ts";
import { ignore } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import { denoResourceOf } from "../shape.ts";

/** Kept small, because Deno makes its socket reads as large as our largest read of this body. */
const READ_SIZE = 16384;
/**
 * An upper bound on the bytes that 128 socket reads return, even if other code has raised the size
 * of each read to 64 KiB.
 */
const MAX_BURST = 10e6;
/**
 * If the caller does not read for this long, a timer starts a burst, to detect that Deno is filling
 * its buffer. The delay doubles after each such burst.
 */
const FIRST_CHECK_MILLISECONDS = 8;
/** A read of buffered bytes settles within this many microtasks. */
const MICROTASKS = 8;

type ReadResult = Awaited<ReturnType<StreamReader["read"]>>;

/** A stream's reader that may support reading ahead. */
export interface ReadAheadReader extends StreamReader {
  /** Allows reading ahead, until `limit` bytes of the stream have been read in total. */
  readAhead?(limit: number): void;
}

/**
 * Whether `stream` needs an {@link uploadReader}. Pass `isLargeBody` if you know whether `stream`
 * is the body of a large request. Otherwise this function has to list all of Deno's open resources
 * to find out whether `stream` is a request's body.
 */
export function isDenoUpload(stream: object, isLargeBody?: boolean): boolean {
  const resource = /^2\.(8\.[3-9]|9\.)/.test(denoVersion() ?? "") && denoResourceOf(stream);
  return !!resource && (isLargeBody ?? denoResourceName(resource.rid) === "requestBody");
}

/** Whether `promise` is fulfilled within `MICROTASKS` microtasks. */
async function settlesAtOnce(promise: Promise<unknown>): Promise<boolean> {
  let isSettled = false;
  promise.then(() => isSettled = true, ignore);
  for (let i = 0; i < MICROTASKS && !isSettled; i++) await undefined;
  return isSettled;
}

/** Locks `stream`, and reads it in bursts. */
export function uploadReader(stream: ReadableStream): ReadAheadReader {
  const reader = stream.getReader({ mode: "byob" });
  let scratch = new ArrayBuffer(READ_SIZE);
  /** The queue of bytes not yet returned: all of `fullBlocks`, then `length` bytes of `block`. */
  const fullBlocks: Uint8Array[] = [];
  let block = new Uint8Array(0);
  let length = 0;
  /** The read that reached the end of the body, or failed. */
  let lastRead: Promise<ReadResult> | undefined;
  let total = 0;
  let limit = 0;
  let isReading = false;
  let readsNonstop = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let wake: () => void = ignore;

  function takeBlock(): Uint8Array {
    const filled = block.subarray(0, length);
    block = block.subarray(length);
    length = 0;
    return filled;
  }

  function enqueue(chunk: Uint8Array): void {
    if (length + chunk.length > block.length) {
      if (length > 0) fullBlocks.push(takeBlock());
      block = new Uint8Array(PIECE_SIZE);
    }
    block.set(chunk, length);
    length += chunk.length;
    total += chunk.length;
  }

  async function burst(nextCheck: number): Promise<void> {
    isReading = true;
    clearTimeout(timer);
    const start = total;
    while (!lastRead) {
      const read = reader.read(new Uint8Array(scratch));
      const wasBuffered = await settlesAtOnce(read);
      if (!wasBuffered) wake();
      const result = await read.catch(ignore);
      if (!result || result.done) lastRead = read;
      else {
        enqueue(result.value);
        scratch = result.value.buffer;
        if (!readsNonstop && total - start > MAX_BURST) {
          readsNonstop = true;
          scratch = new ArrayBuffer(PIECE_SIZE); // Larger reads make Deno move its buffer less.
        }
        if (total > limit || !(wasBuffered || readsNonstop)) break;
      }
    }
    isReading = false;
    if (!lastRead && total <= limit) {
      unrefDenoTimer(timer = setTimeout(burst, nextCheck, 2 * nextCheck));
    }
    wake();
  }

  return {
    closed: reader.closed,
    async read() {
      while (fullBlocks.length + length === 0) {
        if (lastRead) return lastRead;
        if (!isReading) burst(FIRST_CHECK_MILLISECONDS);
        await new Promise<void>((resolve) => wake = resolve);
      }
      return { done: false, value: fullBlocks.shift() ?? takeBlock() };
    },
    readAhead: (bytes) => void (limit = bytes),
    cancel: (reason) => reader.cancel(reason),
    releaseLock() {
      fullBlocks.length = limit = 0;
      clearTimeout(timer);
      reader.releaseLock();
    },
  };
}
