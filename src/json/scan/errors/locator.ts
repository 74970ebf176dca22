import { LINE_FEED } from "../../../bytes/ascii.ts";

/** A place in the input. All three fields count from 0. The column counts characters, not bytes. */
export interface Place {
  offset: number;
  line: number;
  column: number;
}

/**
 * Returns the place at `offset`, by counting lines and columns from the earlier place `from`.
 * `base` is the offset of `bytes[0]`.
 */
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
 * Finds the line and column of an offset in a `TokenWindow`. The scanner knows them only for the
 * place where it last stopped. So this class remembers an earlier stopping place, the *anchor*, and
 * counts forward from there.
 */
export class Locator {
  #anchor: Place;
  /** A later place where the scanner stopped. It becomes the anchor once the reader passes it. */
  #nextAnchor: Place | undefined;
  #lastFound: Place;

  constructor(offset: number) {
    this.#anchor = this.#lastFound = { offset, line: 0, column: 0 };
  }

  /**
   * Moves the anchor forward, but not past the offset `needed`. `stop` is where the scan has
   * stopped. Returns the anchor's offset, from which the window must keep its bytes.
   */
  moveAnchor(stop: Place, needed: number): number {
    const next = this.#nextAnchor;
    if (needed >= stop.offset) {
      this.#anchor = stop;
      this.#nextAnchor = undefined;
    } else if (!next || next.offset <= needed) {
      this.#anchor = next ?? this.#anchor;
      this.#nextAnchor = stop;
    }
    return this.#anchor.offset;
  }

  /** The place at `offset`. Calls with increasing offsets take linear time in total. */
  locate(offset: number, bytes: Uint8Array, base: number): Place {
    const last = this.#lastFound;
    const from = last.offset > this.#anchor.offset && last.offset <= offset ? last : this.#anchor;
    return this.#lastFound = placeAfter(from, offset, bytes, base);
  }
}
