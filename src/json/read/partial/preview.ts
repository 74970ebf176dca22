import { BACKSLASH } from "../../../bytes/ascii.ts";
import type { TextHolder } from "../../../bytes/pieces.ts";
import type { BasicCursor } from "../../scan/basic_cursor.ts";
import type { InputSettings } from "../input/options.ts";
import type { GrowingTree } from "./growing_tree.ts";

/** A quote, a backslash, a control character, or half of a surrogate pair. */
const NOT_PLAIN = /[^ !#-[\]-\ud7ff\ue000-\u{10ffff}]/u;
const MAX_DELTA = 64;
const MAX_HELD = 4096;
/** Before this offset, no string can exceed a runtime's maximum length. */
const MAX_OFFSET = 2 ** 28;

/**
 * A fast path for the usual delta from a model: a few plain characters inside a string. They can
 * only lengthen that string, so they are shown at once, and scanned later together with other
 * deltas. Byte chunks never take this path.
 */
export function previewer(
  cursor: BasicCursor,
  tree: GrowingTree,
  settings: InputSettings,
): TextHolder | undefined {
  // Each of these options counts bytes as they are scanned.
  if (settings.maxBytes < Infinity || settings.onProgress || settings.replacesBadText) return;
  const limit = Math.min(settings.maxValueSize, MAX_OFFSET);
  return (delta, held, offset) => {
    if (!tree.isInString || delta.length > MAX_DELTA || held > MAX_HELD) return false;
    if (offset + (held + delta.length) * 3 > limit) return false;
    // Scan the delta if the string so far may end in a cut escape, or in half of an escaped pair.
    if (held === 0) {
      if (cursor.reached !== offset) return false;
      if (cursor.bytes[offset - cursor.base - 6] === BACKSLASH) return false;
    }
    if (NOT_PLAIN.test(delta)) return false;
    tree.lengthen(delta);
    return true;
  };
}
