import { decodeKey } from "./decode_string.ts";
import { Name } from "./name.ts";

/** What `indexOf` returns for a key that is not in the set. */
export const OTHER_KEY = -1;

/**
 * Up to this many names, a key is compared with each name in turn. With more, it is faster to
 * decode the key and look it up in a `Map`.
 */
const FEW = 8;

/** The keys that a reader is looking for. They are compared with the input's bytes. */
export class KeySet {
  readonly names: Name[];
  /** Bit `size % 32` is set for each name's size in bytes. That rules out most keys at once. */
  readonly sizes: number = 0;
  #indexes: Map<string, number> | undefined;

  constructor(texts: string[]) {
    this.names = texts.map((text) => new Name(text));
    for (const { size } of this.names) this.sizes |= 1 << size;
    if (texts.length > FEW) this.#indexes = new Map(texts.map((text, index) => [text, index]));
  }

  /**
   * Looks up the key whose content runs from `start` to `end`. Returns its index in `names`, or
   * `OTHER_KEY` if it is not there.
   */
  indexOf(bytes: Uint8Array, start: number, end: number, isEscaped: boolean): number {
    if (!isEscaped && (this.sizes >> (end - start) & 1) === 0) return OTHER_KEY;
    if (this.#indexes) {
      return this.#indexes.get(decodeKey(bytes, start, end, isEscaped)) ?? OTHER_KEY;
    }
    const { names } = this;
    for (let i = 0; i < names.length; i++) {
      if (names[i]!.equalsJson(bytes, start, end, isEscaped)) return i;
    }
    return OTHER_KEY;
  }
}
