/** Reading the frames that requests and answers have in common. */
import { decoder } from "../bytes/utf8.ts";
import { FrameError } from "../frames/frame_error.ts";
import type { FrameScanner } from "../frames/frame_scanner.ts";
import { readPrefix } from "../frames/prefix.ts";
import { AssetError } from "./asset_error.ts";
import { CHECKSUM_SIZE, HELLO_FRAME, MAX_MESSAGE_SIZE, PREFIX_SIZE, VERSION } from "./wire.ts";

/** For each code of an error frame: the `AssetError`'s code, and the words after "The sender". */
export type ErrorMeanings = Record<number, readonly [code: AssetError["code"], summary: string]>;

/**
 * Takes the hello, if all of it has arrived. It is compared byte by byte, so that other input, such
 * as an HTML page, is reported at once and its first bytes are never read as a length.
 */
export function takeHello(scanner: FrameScanner): boolean {
  for (let index = 0; index < HELLO_FRAME.length; index++) {
    const byte = scanner.peek(index);
    if (byte === HELLO_FRAME[index]) continue;
    if (byte < 0) return waitUnlessEnded(scanner, "hello");
    if (index === HELLO_FRAME.length - 1) {
      throw new AssetError(`The asset stream has version ${byte}, expected ${VERSION}`, {
        code: "unsupported-version",
      });
    }
    throw new AssetError(
      `Not an asset stream: expected a hello frame, got ${describeByte(byte)} ` +
        `at byte ${scanner.offset + index}`,
      { code: "not-asset-stream" },
    );
  }
  return scanner.next();
}

/** Takes the next frame of a message, if all of it has arrived. */
export function takeFrame(scanner: FrameScanner): boolean {
  try {
    if (scanner.next()) return true;
  } catch (error) {
    if (error instanceof FrameError && scanner.isEnded) {
      throw new AssetError(error.message, { code: "truncated" });
    }
    throw error;
  }
  return waitUnlessEnded(scanner, "end");
}

/** The type of the frame that was taken last, or -1 if it is empty. */
export function frameType(scanner: FrameScanner): number {
  return scanner.start < scanner.end ? scanner.bytes[scanner.start]! : -1;
}

/** Where the frame that was taken last begins in the stream. */
export function frameOffset(scanner: FrameScanner): number {
  return scanner.offset - (scanner.end - scanner.start) - PREFIX_SIZE;
}

/** Reads the number in an end, limit or recall frame. `name` describes the frame in an error. */
export function frameNumber(scanner: FrameScanner, name: string): number {
  if (scanner.end - scanner.start !== 5) throw malformed(scanner, `${name} of 5 bytes`);
  return readPrefix("u32le", scanner.bytes, scanner.start + 1);
}

/** The number of checksums in the last frame, a want frame. */
export function wantCount(scanner: FrameScanner): number {
  const count = (scanner.end - scanner.start - 1) / CHECKSUM_SIZE;
  if (!Number.isInteger(count)) throw malformed(scanner, "a want frame of whole checksums");
  return count;
}

/** Converts the last frame, an error frame. A code that `meanings` lacks becomes "source-failed". */
export function reportedError(scanner: FrameScanner, meanings: ErrorMeanings): AssetError {
  const { bytes, start, end } = scanner;
  const text = bytes.subarray(start + 2, Math.min(end, start + 2 + MAX_MESSAGE_SIZE));
  // Quoted, so that the other side can't put control characters in a log or a terminal.
  const message = JSON.stringify(decoder.decode(text));
  const [code, summary] = meanings[bytes[start + 1]!] ?? ["source-failed", "failed"];
  return new AssetError(`The sender ${summary}: ${message}`, { code });
}

/** Throws unless the last frame, an end frame, states `count`. `name` is the type of frame counted. */
export function checkEnd(scanner: FrameScanner, count: number, name: string): void {
  const stated = frameNumber(scanner, "an end frame");
  if (stated !== count >>> 0) {
    throw new AssetError(`The end frame counts ${stated} ${name} frames, but ${count} came`, {
      code: "wrong-count",
    });
  }
}

/** For input that holds a single message: whether it has ended. Throws if more bytes follow. */
export function hasEnded(scanner: FrameScanner): boolean {
  if (scanner.peek(0) < 0) return scanner.isEnded;
  throw new AssetError(`Expected nothing after the end frame, got more at byte ${scanner.offset}`, {
    code: "malformed",
  });
}

/** The error for a last frame that is not what was `expected`. */
export function malformed(scanner: FrameScanner, expected: string): AssetError {
  const size = scanner.end - scanner.start;
  const frame = size === 0
    ? "an empty frame"
    : `a frame of type ${describeByte(frameType(scanner))} and ${size} bytes`;
  return new AssetError(`Expected ${expected} at byte ${frameOffset(scanner)}, got ${frame}`, {
    code: "malformed",
  });
}

/** Returns false, which means "wait for more input", or throws if the input has ended. */
function waitUnlessEnded(scanner: FrameScanner, expected: string): false {
  if (!scanner.isEnded) return false;
  throw new AssetError(`The input ends with no ${expected} frame at byte ${scanner.offset}`, {
    code: "truncated",
  });
}

function describeByte(byte: number): string {
  return byte > 0x20 && byte < 0x7f
    ? JSON.stringify(String.fromCharCode(byte))
    : `0x${byte.toString(16).padStart(2, "0")}`;
}
