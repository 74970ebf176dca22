/**
 * Reads and writes file descriptors directly, because the runtimes' streams allocate for each
 * chunk. Another process that shares a descriptor may have made it non-blocking, so reads and
 * writes retry on EAGAIN. Writes on Deno are the exception: see `makePipeBlocking`.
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
  /** Whether to use colours on a terminal. It is false if `NO_COLOR` is set. */
  allowsColor(): boolean;
}

/** A file's bytes. Each chunk is *borrowed* until the next chunk is requested. */
export type Chunks = AsyncIterable<Uint8Array>;

const FIRST_WAIT_MILLISECONDS = 0.05;
const MAX_WAIT_MILLISECONDS = 20;

/** Blocks the thread for `milliseconds`. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function backOff(wait: number): number {
  return Math.min(wait * 2, MAX_WAIT_MILLISECONDS);
}

function isNotReady(error: unknown): boolean {
  return codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR";
}

/**
 * Makes a pipe blocking, on Deno only. When a non-blocking pipe fills up, Deno 2.9 fails the write
 * without saying how many bytes were written, so the write can't be resumed.
 */
export async function makePipeBlocking(fd: number): Promise<void> {
  if (!denoVersion()) return;
  try {
    const stats = fstatSync(fd);
    if (!stats.isFIFO() && !stats.isSocket()) return;
    const { Socket } = await import("node:net");
    const socket: object = new Socket({ fd, readable: false });
    (socket as { _handle: { setBlocking(isOn: boolean): void } })._handle.setBlocking(true);
  } catch {
    // Carry on, since most pipes are blocking already. If this pipe is not, `writeAll` throws when
    // it fills up.
  }
}

/** Writes all of `bytes`, blocking for as long as that takes. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  let wait = FIRST_WAIT_MILLISECONDS;
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(fd, bytes, at, bytes.length - at);
      wait = FIRST_WAIT_MILLISECONDS;
    } catch (error) {
      // Don't retry on Deno, where that could write bytes twice: see `makePipeBlocking`.
      if (!isNotReady(error) || denoVersion()) throw error;
      sleepSync(wait);
      wait = backOff(wait);
    }
  }
}

/** Reads at least one byte into `buffer`, and returns how many. It returns 0 at the end. */
export async function readSome(fd: number, buffer: Uint8Array): Promise<number> {
  for (let wait = 1;; wait = backOff(wait)) {
    try {
      return await new Promise<number>((resolve, reject) => {
        read(fd, buffer, 0, buffer.length, null, (error, n) => error ? reject(error) : resolve(n));
      });
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (codeOf(error) === "EOF") return 0;
      if (!isNotReady(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, wait));
    }
  }
}
