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
