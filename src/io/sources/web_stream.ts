import { detach } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import { alreadyRead, type SourceAdapter, type Step } from "../cursor.ts";
import { watchBacklog } from "./deno_backlog.ts";

/** Whether `value` is a web stream, of any realm. */
export function isStream(value: unknown): value is ReadableStream {
  return typeof (value as ReadableStream | undefined)?.getReader === "function";
}

/** Locks `stream`. */
export function lock(stream: ReadableStream): StreamReader {
  if (!stream.locked) return stream.getReader();
  throw new TypeError(
    "Cannot read a stream that is locked: it is being read, or has already been read",
  );
}

/** Whether anyone has read or cancelled `stream`, which only the refusal of a `Response` tells. */
function isDisturbed(stream: ReadableStream): boolean {
  if (typeof Response !== "function") return false;
  try {
    new Response(stream);
    return false;
  } catch {
    return true;
  }
}

/**
 * A `ReadableStream`, through a reader, because not every browser can iterate one. A stream that
 * was read to its end or cancelled is closed, just as one that never had anything is.
 */
export const webStreamSource: SourceAdapter<ReadableStream> = {
  matches: isStream,
  open(stream) {
    const reader = lock(stream);
    let isStarted = false;
    let isReleased = false;
    const release = (): void => {
      isReleased = true;
      detach(() => reader.releaseLock());
    };
    // A race goes to the first that has settled. It comes before any read, which would disturb.
    const start = async (): Promise<Step> => {
      isStarted = true;
      const isOpen = await Promise.race([reader.closed ?? true, true]);
      if (isReleased) return { done: true };
      if (isOpen) return await reader.read();
      release();
      if (isDisturbed(stream)) throw alreadyRead("a stream");
      return { done: true };
    };
    const read = watchBacklog(stream, () => reader.read());
    return {
      next: () => isStarted ? read() : start(),
      cancel(reason) {
        detach(() => reader.cancel(reason));
        release();
      },
      release,
    };
  },
  isOneShot: () => true,
};
