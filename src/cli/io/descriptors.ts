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
  /** Whether a terminal may be given colours, which `NO_COLOR` forbids. */
  allowsColor?(): boolean;
}

/** Bytes in order. Each chunk is *borrowed* until the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

const FIRST_WAIT_MILLISECONDS = 0.05;
const MAX_WAIT_MILLISECONDS = 20;

/** Stops the whole thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function longer(wait: number): number {
  return Math.min(wait * 2, MAX_WAIT_MILLISECONDS);
}

function isNotReady(error: unknown): boolean {
  return codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR";
}

/**
 * Makes a pipe blocking, on Deno only. When a non-blocking pipe fills up, Deno 2.9 fails the write
 * without saying how many bytes were written, so the write can't be resumed.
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
  let wait = FIRST_WAIT_MILLISECONDS;
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(fd, bytes, at, bytes.length - at);
      wait = FIRST_WAIT_MILLISECONDS;
    } catch (error) {
      if (!isNotReady(error) || denoVersion()) throw error;
      pause(wait);
      wait = longer(wait);
    }
  }
}

/** Reads at least one byte into `buffer`, and returns how many. It returns 0 at the end. */
export async function readSome(fd: number, buffer: Uint8Array): Promise<number> {
  for (let wait = 1;; wait = longer(wait)) {
    try {
      return await new Promise<number>((resolve, reject) => {
        read(fd, buffer, 0, buffer.length, null, (error, n) => error ? reject(error) : resolve(n));
      });
    } catch (error) {
      // On Windows, that is how a pipe ends.
      if (codeOf(error) === "EOF") return 0;
      if (!isNotReady(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, wait));
    }
  }
}
