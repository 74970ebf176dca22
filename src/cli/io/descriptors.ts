/**
 * Reading and writing descriptors. The runtimes' streams would allocate for each chunk. A descriptor
 * is shared with other processes, any of which may have made it non-blocking.
 */
import { fstatSync, read, writeSync } from "node:fs";
import { denoVersion } from "../../bytes/runtime.ts";
import { codeOf } from "../failures.ts";

/** The standard streams of one run. */
export interface Streams {
  stdin: number;
  stdout: number;
  stderr: number;
  isTerminal(fd: number): boolean;
}

/** Bytes in order. Each chunk is *borrowed* until the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

const FIRST_PAUSE_MILLISECONDS = 0.05;
const MAX_PAUSE_MILLISECONDS = 20;

function longer(pause: number): number {
  return Math.min(pause * 2, MAX_PAUSE_MILLISECONDS);
}

function isNotReady(error: unknown): boolean {
  return codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR";
}

/**
 * When a non-blocking pipe fills up, Deno fails the write and does not say how much of it went, so it
 * can't be taken up again. There the pipe is made to block.
 */
export async function prepareToWrite(fd: number): Promise<void> {
  if (!denoVersion()) return;
  try {
    const stats = fstatSync(fd);
    if (!stats.isFIFO() && !stats.isSocket()) return;
    const { Socket } = await import("node:net");
    const socket: object = new Socket({ fd, readable: false });
    (socket as { _handle: { setBlocking(isOn: boolean): void } })._handle.setBlocking(true);
  } catch {
    // Most pipes block already, and `writeAll` fails on one that does not.
  }
}

/** Writes all of `bytes`, however long its reader takes. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  let pause = FIRST_PAUSE_MILLISECONDS;
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(fd, bytes, at, bytes.length - at);
      pause = FIRST_PAUSE_MILLISECONDS;
    } catch (error) {
      if (!isNotReady(error) || denoVersion()) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      pause = longer(pause);
    }
  }
}

/** Reads what there is into `buffer`, waiting for one byte at least. It gives 0 at the end. */
export async function readSome(fd: number, buffer: Uint8Array): Promise<number> {
  for (let pause = 1;; pause = longer(pause)) {
    try {
      return await new Promise<number>((resolve, reject) => {
        read(fd, buffer, 0, buffer.length, null, (error, n) => error ? reject(error) : resolve(n));
      });
    } catch (error) {
      // On Windows, that is how a pipe ends.
      if (codeOf(error) === "EOF") return 0;
      if (!isNotReady(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }
}
