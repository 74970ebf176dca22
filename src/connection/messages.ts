/**
 * The messages that carry a connection. Each is binary, and its first byte is its type.
 *
 * ```text
 * hello  = "h" version:u8 lockName   sent once, as soon as this end listens
 * ready  = "r" version:u8 lockName   answers a hello, in case this end's own hello was lost
 * data   = "d" bytes
 * credit = "c" count:u32le           the reader has consumed `count` bytes: send that many more
 * end    = "e"                       the writer has closed
 * abort  = "a"                       the writer has failed
 * stop   = "s"                       the reader has cancelled
 * ```
 *
 * Each end sends only its hello until it has received a hello or a ready. It may then send
 * `WINDOW_SIZE` bytes of data before it needs a credit message. `lockName` names the sender's
 * `LivenessLock`, and is empty if the sender has no lock.
 */

export const HELLO = 0x68;
export const READY = 0x72;
export const DATA = 0x64;
export const CREDIT = 0x63;
export const END = 0x65;
export const ABORT = 0x61;
export const STOP = 0x73;

export const VERSION = 1;

/** The most bytes that may have been sent but not yet read by the other end. */
export const WINDOW_SIZE = 1048576;

/** The most bytes in one data message. */
export const MAX_DATA_SIZE = 262144;

/** Sends a message to the other end. */
export type Send = (type: number, body?: ArrayLike<number>) => void;

/** Makes a message that owns its whole buffer, so that it can be transferred. */
export function makeMessage(type: number, body: ArrayLike<number> = []): ArrayBuffer {
  const message = new Uint8Array(1 + body.length);
  message[0] = type;
  message.set(body, 1);
  return message.buffer;
}
