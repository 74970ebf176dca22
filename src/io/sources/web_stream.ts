import { detach } from "../../bytes/settle.ts";
import { alreadyRead, type SourceAdapter, type SourceCursor, type Step } from "../cursor.ts";
import { isDenoUpload, type ReadAheadReader, uploadReader } from "./deno_upload.ts";

/** Whether `value` is a web stream, of any realm. */
export function isStream(value: unknown): value is ReadableStream {
  return typeof (value as ReadableStream | undefined)?.getReader === "function";
}

/** Returns `stream`, or throws if it is locked. */
export function checkUnlocked(stream: ReadableStream): ReadableStream {
  if (!stream.locked) return stream;
  throw new TypeError(
    "Cannot read a stream that is locked: it is being read, or has already been read",
  );
}

/** Whether `stream` was read or cancelled. The only way to tell is that `new Response` throws. */
function isDisturbed(stream: ReadableStream): boolean {
  if (typeof Response !== "function") return false;
  try {
    new Response(stream);
    return false;
  } catch {
    return true;
  }
}

/** Opens a web stream. See {@link isDenoUpload} for `isLargeBody`. */
export function streamCursor(stream: ReadableStream, isLargeBody?: boolean): SourceCursor {
  const reader: ReadAheadReader = isDenoUpload(checkUnlocked(stream), isLargeBody)
    ? uploadReader(stream)
    : stream.getReader();
  let limit = Infinity;
  let isStarted = false;
  let isReleased = false;
  const release = (): void => {
    isReleased = true;
    detach(() => reader.releaseLock());
  };
  // Makes the first read. A stream that is already closed is either empty, which is fine, or used
  // up, which is an error.
  const start = async (): Promise<Step> => {
    isStarted = true;
    // If the stream has already closed, `reader.closed` wins the race, so `isOpen` is `undefined`.
    const isOpen = await Promise.race([reader.closed ?? true, true]);
    if (isReleased) return { done: true };
    if (isOpen) return await reader.read();
    release();
    if (isDisturbed(stream)) throw alreadyRead("a stream");
    return { done: true };
  };
  return {
    next: () => isStarted ? reader.read() : start(),
    readAhead: () => reader.readAhead?.(limit),
    limitTo: (maxBytes) => void (limit = maxBytes),
    cancel(reason) {
      detach(() => reader.cancel(reason));
      release();
    },
    release,
  };
}

/** A `ReadableStream`. It is read through a reader, because not every browser can iterate one. */
export const webStreamSource: SourceAdapter<ReadableStream> = {
  matches: isStream,
  open: (stream) => streamCursor(stream),
};
