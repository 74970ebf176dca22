import { decodeKey } from "./decode_string.ts";
import { Name } from "./name.ts";

/** What `indexOf` gives for a key that is none of the names. */
export const OTHER_KEY = -1;

/** Past this many names, making a string of the key and looking that up is faster. */
const FEW = 8;

/** The names that a reader is looking for, to be compared with keys without decoding. */
export class KeySet {
  readonly names: Name[];
  /** A bit for each name's size, modulo 32, which rules out most keys at once. */
  readonly sizes: number = 0;
  #indexes: Map<string, number> | undefined;

  constructor(texts: string[]) {
    this.names = texts.map((text) => new Name(text));
    for (const { size } of this.names) this.sizes |= 1 << size;
    if (texts.length > FEW) this.#indexes = new Map(texts.map((text, index) => [text, index]));
  }

  /** The index of the name that equals a key, whose content runs from `start` to `end`. */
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
