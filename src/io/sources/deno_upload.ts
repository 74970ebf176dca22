/**
 * Reading an upload to `Deno.serve` in linear time, on Deno 2.8.3 to 2.9.
 *
 * There, each read of an HTTP/1.1 body moves a whole read's worth from the socket into a buffer,
 * hands over one HTTP chunk at most, and shifts the rest of the buffer. With a client that is ahead,
 * the buffer grows at every read, and time is quadratic. But Deno takes only 128 reads from a socket
 * in one turn of the event loop. So a burst of reads that goes on until one has to wait empties the
 * buffer, and holds a few megabytes at most. Between bursts, the client is held back as usual.
 *
 * Once a streamed response has begun, Deno also fills that buffer by itself, without limit. A burst
 * that is too large for one turn shows that. From then on the body is read as it comes, and held here.
 */
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { denoResourceName, denoVersion, unrefDenoTimer } from "../../bytes/runtime.ts";
import { ignore } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import { denoResourceOf } from "../shape.ts";

/** Deno takes as much from the socket as the largest read has asked for, so reads are small. */
const READ_SIZE = 16384;
/** More than 128 reads can bring, even on a connection where others have made reads of 64 KiB. */
const MAX_BURST = 10e6;
/** While the consumer is slow, a burst after this long looks for a backlog. Each wait doubles. */
const FIRST_CHECK_MILLISECONDS = 8;
/** A read of buffered bytes settles within this many microtasks. */
const MICROTASKS = 8;

type Result = Awaited<ReturnType<StreamReader["read"]>>;

/** A stream's reader that can be allowed to read ahead. */
export interface EagerReader extends StreamReader {
  /** Lets it read ahead from now on, as far as `limit` bytes from the start. */
  readAhead?(limit: number): void;
}

/** Whether `stream` needs an {@link uploadReader}. `isRequestBody` saves a look at every open resource. */
export function isDenoUpload(stream: object, isRequestBody?: boolean): boolean {
  const resource = /^2\.(8\.[3-9]|9\.)/.test(denoVersion() ?? "") && denoResourceOf(stream);
  return !!resource && (isRequestBody ?? denoResourceName(resource.rid) === "requestBody");
}

/** Whether `promise` settles before the event loop turns. */
async function isImmediate(promise: Promise<unknown>): Promise<boolean> {
  let isSettled = false;
  promise.then(() => isSettled = true, ignore);
  for (let i = 0; i < MICROTASKS && !isSettled; i++) await undefined;
  return isSettled;
}

/** Locks `stream`, and reads it in bursts. */
export function uploadReader(stream: ReadableStream): EagerReader {
  const reader = stream.getReader({ mode: "byob" });
  let scratch = new ArrayBuffer(READ_SIZE);
  /** What has been read and not handed over: `fullBlocks`, and then `length` bytes of `block`. */
  const fullBlocks: Uint8Array[] = [];
  let block = new Uint8Array(0);
  let length = 0;
  /** The read that ended or failed. */
  let lastRead: Promise<Result> | undefined;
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

  function hold(chunk: Uint8Array): void {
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
      const wasBuffered = await isImmediate(read);
      if (!wasBuffered) wake();
      const result = await read.catch(ignore);
      if (!result || result.done) lastRead = read;
      else {
        hold(result.value);
        scratch = result.value.buffer;
        if (!readsNonstop && total - start > MAX_BURST) {
          readsNonstop = true;
          scratch = new ArrayBuffer(PIECE_SIZE); // Fewer reads mean fewer shifts.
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
