import { ignore } from "../../bytes/settle.ts";
import type { SourceAdapter } from "../cursor.ts";
import { isBlob } from "./blob.ts";

/**
 * `Bun.file` and `Bun.stdin`. They are blobs, but their `size` may be wrong, so they are read with
 * `stream()` and not in slices.
 */
export const bunFileSource: SourceAdapter<Blob> = {
  // Test the size last, because reading it accesses the disk.
  matches: (value) =>
    "exists" in value && isBlob(value) &&
    (typeof (value as { name?: unknown }).name === "string" || !Number.isFinite(value.size)),
  open: (file, openInner) => openInner(file.stream()),
  isRepeatable: () => true,
  discard: ignore,
  // Files in /proc, pipes and devices report a size of 0 or `Infinity` even when they have content.
  declaredLength: ({ size }) => Number.isFinite(size) && size > 0 ? size : undefined,
  type: (file) => file.type,
};
