/** Up to this many bytes, a loop is faster than making a view to copy from. */
const SHORT_SPAN = 48;

/** Copies `source` from `start` to `end` into `target` at `at`, and returns where that ends. */
export function copySpan(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  if (end - start > SHORT_SPAN) target.set(source.subarray(start, end), at);
  else for (let i = 0; i < end - start; i++) target[at + i] = source[start + i]!;
  return at + end - start;
}

/**
 * Allocates working memory that starts in the middle of a page. Large allocations start near a page's
 * start, and AMD's processors copy to one from another at a tenth of their speed.
 */
export function allocateScratch(size: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(size + 2048).subarray(2048);
}
