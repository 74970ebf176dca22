import { describe } from "../../bytes/arguments.ts";
import { ignore } from "../../bytes/settle.ts";
import type { SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";

// Deno and Node stream a blob that is in memory as one chunk, a full copy, so blobs are sliced.
const BLOB_SLICE = 512 * 1024;

interface FileReaderLike {
  result: ArrayBuffer;
  error: unknown;
  onload: () => void;
  onerror: () => void;
  readAsArrayBuffer(blob: Blob): void;
}

interface Realm {
  FileReader?: new () => FileReaderLike;
}

/** Whether `value` is a `Blob` by its shape. It asks for no size, which may go to the disk. */
export function isBlob(value: object): value is Blob {
  const blob = value as Blob & { [Symbol.toStringTag]?: unknown };
  if (typeof blob.slice !== "function" || !("size" in value) || typeof blob.type !== "string") {
    return false;
  }
  const tag = blob[Symbol.toStringTag];
  return tag === "Blob" || tag === "File" || hasMethods(blob, "arrayBuffer") ||
    hasMethods(blob, "stream");
}

/** jsdom's blobs yield only to the `FileReader` of a window, to which they have a hidden link. */
function readInWindow(blob: Blob): Promise<ArrayBuffer> {
  const links = blob as unknown as Record<symbol, { _globalObject?: Realm } | undefined>;
  const window = Object.getOwnPropertySymbols(blob).map((key) => links[key]?._globalObject);
  const { FileReader } = window.find(Boolean) ?? globalThis as unknown as Realm;
  if (!FileReader) {
    throw new TypeError(`A Blob must have arrayBuffer() or stream(), got ${describe(blob)}`);
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}

function size(blob: Blob): number | undefined {
  return Number.isFinite(blob.size) ? blob.size : undefined;
}

/** A `Blob` of any realm or library. It can be read again, and there is nothing to stop. */
export const blobSource: SourceAdapter<Blob> = {
  matches: isBlob,
  open(blob, openInner) {
    const hasBuffer = hasMethods(blob, "arrayBuffer");
    if (!hasBuffer && hasMethods(blob, "stream")) return openInner(blob.stream());
    let offset = 0;
    return {
      async next() {
        if (!(offset < blob.size)) return { done: true };
        const slice = blob.slice(offset, Math.min(offset += BLOB_SLICE, blob.size));
        return {
          value: new Uint8Array(await (hasBuffer ? slice.arrayBuffer() : readInWindow(slice))),
        };
      },
      cancel: ignore,
      release: ignore,
    };
  },
  isOneShot: () => false,
  discard: ignore,
  size,
  declaredLength: size,
  type: (blob) => blob.type,
};
