/**
 * Some sources, such as streams, can be read only once. A `fetch` call claims these one-shot
 * sources, so that no other call reads them.
 */
import type { JsonWritable } from "../../json/write/mod.ts";
import { cancelUnwritten, embeddingOf, isRepeatable, isSpent } from "../../json/write/internal.ts";

/** The claimed sources. The call that claimed a source either reads it or closes it. */
const claimed = /* @__PURE__ */ new WeakSet<object>();

/**
 * Claims every one-shot source in `contents`. Throws, and claims none, if a source was already
 * claimed or read, or appears twice.
 */
export function claim(contents: JsonWritable[]): void {
  const sources = new Set<object>();
  for (const content of contents) {
    const embedding = embeddingOf(content)!;
    const source = embedding.source as object;
    if (isRepeatable(embedding)) continue;
    const isUsed = claimed.has(source) || isSpent(embedding) || (source as Response).bodyUsed;
    if (isUsed || sources.has(source)) {
      throw new TypeError(
        `Cannot send a stream ${isUsed ? "that was sent or read already" : "twice in one body"}: ` +
          "a retry, a redirect or a second use needs a Blob, or a function that opens the source, " +
          "as in asBase64(() => open(path))",
      );
    }
    sources.add(source);
  }
  for (const source of sources) claimed.add(source);
}

/** Closes the source of `content`, unless a call has claimed it. */
export function cancelUnclaimed(content: JsonWritable, reason: unknown): void {
  if (!claimed.has(embeddingOf(content)!.source as object)) cancelUnwritten(content, reason);
}
