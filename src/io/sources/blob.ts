import { describe } from "../../bytes/arguments.ts";
import { ignore } from "../../bytes/settle.ts";
import type { SourceAdapter } from "../cursor.ts";
import { hasMethods, ownSymbol } from "../shape.ts";

// Blobs are read in slices, because on Deno and Node `stream()` copies a whole in-memory blob into
// one chunk.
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

/** Whether `value` looks like a `Blob`. Does not read `size`, because that may access the disk. */
export function isBlob(value: object): value is Blob {
  const blob = value as Blob & { [Symbol.toStringTag]?: unknown };
  if (typeof blob.slice !== "function" || !("size" in value) || typeof blob.type !== "string") {
    return false;
  }
  const tag = blob[Symbol.toStringTag];
  return tag === "Blob" || tag === "File" || hasMethods(blob, "arrayBuffer") ||
    hasMethods(blob, "stream");
}

/** Reads a jsdom blob, which needs the `FileReader` of the window that made the blob. */
function readInWindow(blob: Blob): Promise<ArrayBuffer> {
  const links = blob as unknown as Record<symbol, { _globalObject?: Realm } | undefined>;
  const windows = Object.getOwnPropertySymbols(blob).map((key) => links[key]?._globalObject);
  const { FileReader } = windows.find(Boolean) ?? globalThis as unknown as Realm;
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

/**
 * Throws if `blob.size` is too small. Node 20 to 24 keep only 32 bits of a file blob's size, so a
 * file of 4 GiB or more would be cut short. The check tries to read one byte past `size`, using an
 * object that inherits from the blob but has a larger length.
 */
async function checkSize(blob: Blob): Promise<void> {
  const key = ownSymbol(blob, "kLength");
  // Slicing at an offset that needs more than 32 bits would crash the process.
  if (!key || blob.size >= 2 ** 32 - 1) return;
  const longer: Blob = Object.create(blob, { [key]: { value: blob.size + 1 } });
  if ((await longer.slice(blob.size).arrayBuffer()).byteLength > 0) {
    throw new RangeError("Node gives a Blob of 4 GiB or more the wrong size: use localFile(path)");
  }
}

/** A `Blob` of any realm or library. */
export const blobSource: SourceAdapter<Blob> = {
  matches: isBlob,
  open(blob, openInner) {
    const hasBuffer = hasMethods(blob, "arrayBuffer");
    if (!hasBuffer && hasMethods(blob, "stream")) return openInner(blob.stream());
    let offset = 0;
    return {
      async next() {
        if (offset === 0) await checkSize(blob);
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
  isRepeatable: () => true,
  discard: ignore,
  declaredLength: ({ size }) => Number.isFinite(size) ? size : undefined,
  type: (blob) => blob.type,
};
