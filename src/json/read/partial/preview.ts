import { BACKSLASH } from "../../../bytes/ascii.ts";
import type { TextHolder } from "../../../bytes/pieces.ts";
import type { BasicCursor } from "../../scan/basic_cursor.ts";
import type { InputSettings } from "../input/options.ts";
import type { GrowingTree } from "./growing_tree.ts";

/** A quote, a backslash, a control character, or half of a surrogate pair. */
const NOT_PLAIN = /[^ !#-[\]-\ud7ff\ue000-\u{10ffff}]/u;
const MAX_DELTA = 64;
const MAX_HELD = 4096;
/**
 * The fast path is not used past this offset, where appending could exceed the runtime's maximum
 * string length.
 */
const MAX_OFFSET = 2 ** 28;

/**
 * A fast path for the usual chunk (a *delta*) from a language model: a few ordinary characters
 * inside a string. Such a delta can't be a syntax error, so it is appended to the string at once,
 * and scanned later together with other deltas. Byte chunks never take this path.
 */
export function previewer(
  cursor: BasicCursor,
  tree: GrowingTree,
  settings: InputSettings,
): TextHolder | undefined {
  // These options count bytes as they are scanned, so the scan must not be delayed.
  if (settings.maxBytes < Infinity || settings.onProgress || settings.replacesBadText) return;
  const limit = Math.min(settings.maxValueSize, MAX_OFFSET);
  return (delta, held, offset) => {
    if (!tree.isInString || delta.length > MAX_DELTA || held > MAX_HELD) return false;
    if (offset + (held + delta.length) * 3 > limit) return false;
    // Don't take the fast path if the string so far may end in an incomplete escape, or in the
    // first `\uXXXX` of a surrogate pair.
    if (held === 0) {
      if (cursor.reached !== offset) return false;
      if (cursor.bytes[offset - cursor.base - 6] === BACKSLASH) return false;
    }
    if (NOT_PLAIN.test(delta)) return false;
    tree.appendToOpenString(delta);
    return true;
  };
}
