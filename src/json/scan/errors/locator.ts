import { LINE_FEED } from "../../../bytes/ascii.ts";

/** A place in the input. All three count from 0, and the column counts characters. */
export interface Place {
  offset: number;
  line: number;
  column: number;
}

/** The place at `offset`, counted from an earlier place. `bytes[0]` is at the offset `base`. */
export function placeAfter(from: Place, offset: number, bytes: Uint8Array, base: number): Place {
  let { line, column } = from;
  for (let at = from.offset - base, end = offset - base; at < end; at++) {
    if (bytes[at] === LINE_FEED) {
      line++;
      column = 0;
    } else if ((bytes[at]! & 0xc0) !== 0x80) column++;
  }
  return { offset, line, column };
}

/**
 * Finds the line and column of an offset that the reader has not passed. The scan knows them only
 * for where it stopped, so this keeps an earlier stop, the anchor, and counts on from there.
 */
export class Locator {
  #anchor: Place;
  /** A later stop, which becomes the anchor once the reader has passed it. */
  #nextAnchor: Place | undefined;
  #lastFound: Place;

  constructor(offset: number) {
    this.#anchor = this.#lastFound = { offset, line: 0, column: 0 };
  }

  /** Notes the scan's `stop`. Returns the first offset needed to locate `unread` and later ones. */
  moveOn(stop: Place, unread: number): number {
    const next = this.#nextAnchor;
    if (unread >= stop.offset) {
      this.#anchor = stop;
      this.#nextAnchor = undefined;
    } else if (!next || next.offset <= unread) {
      this.#anchor = next ?? this.#anchor;
      this.#nextAnchor = stop;
    }
    return this.#anchor.offset;
  }

  /** The place at `offset`. Asking in order takes linear time. */
  locate(offset: number, bytes: Uint8Array, base: number): Place {
    const last = this.#lastFound;
    const from = last.offset > this.#anchor.offset && last.offset <= offset ? last : this.#anchor;
    return this.#lastFound = placeAfter(from, offset, bytes, base);
  }
}
