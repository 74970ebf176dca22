/** Up to this many bytes, a loop is faster than making a view to copy from. */
const SHORT_SPAN = 48;
/** The offset at which a staggered array starts in its `ArrayBuffer`. */
const STAGGER = 1088;

/** Copies a range of `source` into `target` at `at`, and returns the position after the copy. */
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
 * Allocates an array that starts partway into a memory page, unlike other large arrays, which all
 * start at the same offset in a page. This avoids a slow case on AMD processors: a copy is ten
 * times slower when the target's address is just past the source's, modulo 4,096.
 */
export function allocateStaggered(size: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(new ArrayBuffer(STAGGER + size), STAGGER);
}

/** Concatenates two arrays. If `head` is empty, it returns `tail` itself and not a copy. */
export function join(head: Uint8Array, tail: Uint8Array): Uint8Array {
  if (head.length === 0) return tail;
  const joined = new Uint8Array(head.length + tail.length);
  joined.set(head);
  joined.set(tail, head.length);
  return joined;
}
