import { detach } from "../../bytes/settle.ts";
import { alreadyRead, type Cursor, type SourceAdapter, type Step } from "../cursor.ts";
import { type EagerReader, isDenoUpload, uploadReader } from "./deno_upload.ts";

/** Whether `value` is a web stream, of any realm. */
export function isStream(value: unknown): value is ReadableStream {
  return typeof (value as ReadableStream | undefined)?.getReader === "function";
}

/** Gives `stream`, or throws if it has a reader. */
export function unlocked(stream: ReadableStream): ReadableStream {
  if (!stream.locked) return stream;
  throw new TypeError(
    "Cannot read a stream that is locked: it is being read, or has already been read",
  );
}

/** Whether anyone has read or cancelled `stream`. Only `new Response` tells, by refusing it. */
function isDisturbed(stream: ReadableStream): boolean {
  if (typeof Response !== "function") return false;
  try {
    new Response(stream);
    return false;
  } catch {
    return true;
  }
}

/** Opens a web stream. `isRequestBody` is given where the caller knows. */
export function streamCursor(stream: ReadableStream, isRequestBody?: boolean): Cursor {
  const reader: EagerReader = isDenoUpload(unlocked(stream), isRequestBody)
    ? uploadReader(stream)
    : stream.getReader();
  let limit = Infinity;
  let isStarted = false;
  let isReleased = false;
  const release = (): void => {
    isReleased = true;
    detach(() => reader.releaseLock());
  };
  // A stream that is closed before the first read is either empty or used up, and the second is an
  // error. The race tells whether `closed` has settled already.
  const start = async (): Promise<Step> => {
    isStarted = true;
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
  isOneShot: () => true,
};
