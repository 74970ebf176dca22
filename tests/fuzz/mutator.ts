import { concat, encode, split } from "../support/bytes.ts";

/** Makes one input, and every choice about it, from one seed. */
export class Mutator {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  below(bound: number) {
    let bits = this.#state = this.#state + 0x9e3779b9 | 0;
    bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
    bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
    return ((bits ^ bits >>> 16) >>> 0) % bound;
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length)]!;
  }

  repeat<T>(most: number, make: () => T) {
    return Array.from({ length: this.below(most + 1) }, make);
  }

  bytes(most: number) {
    return Uint8Array.from(this.repeat(most, () => this.below(256)));
  }

  /** Makes up to three edits, some of which put in one of `words`. */
  mutate(bytes: Uint8Array, words: readonly string[] = ["\0"]) {
    for (let edits = this.below(4); edits > 0; edits--) {
      const at = this.below(bytes.length + 1), from = this.below(bytes.length + 1);
      const [insert, removed] = this.pick(
        [
          [encode(this.pick(words)), 0],
          [encode(this.pick(words)), 1],
          [Uint8Array.of(this.below(256)), this.below(2)],
          [Uint8Array.of(bytes[at] ^ 1 << this.below(8)), 1],
          [bytes.subarray(from, from + this.below(20)), 0],
          [new Uint8Array(), this.pick([1, 1, 2, 9, Infinity])],
        ] as const,
      );
      bytes = concat([bytes.subarray(0, at), insert, bytes.subarray(at + removed)]);
    }
    return bytes;
  }

  /** Cuts `bytes` into chunks on both sides of the size at which the kernels take over. */
  split(bytes: Uint8Array) {
    return split(
      bytes,
      ...[0, 0, 0].map(() => this.pick([1, 65]) + this.below(this.pick([1, 4, 60]))),
    );
  }
}
