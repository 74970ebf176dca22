/** Making placeholders, and telling real ones from text that only looks like one. */

// A placeholder's length is one more than a multiple of four. So it is not base64 of any alphabet,
// and a server that gets it by mistake refuses it instead of storing it. Its first letter can't
// continue an escape or begin a token, so in valid JSON it is always inside a string.
const PREFIX = "sluice-attachment-not-sent-pass-Attachments-fetch-to-the-SDK-";
const RANDOM_DIGITS = 32;
const CHECK_DIGITS = 8;

/** The length of every placeholder. */
export const PLACEHOLDER_LENGTH: number = PREFIX.length + RANDOM_DIGITS + CHECK_DIGITS;

const toHex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0");

/**
 * Issues placeholders and finds them again. Each has 128 random bits, so a leaked placeholder
 * reveals no other. Each ends in a keyed checksum, so a deleted placeholder is recognized without
 * keeping a growing list. Forging that checksum gains nothing: the result counts as a deleted
 * placeholder.
 */
export class Placeholders {
  #key: number | undefined;

  /** Whether none was ever issued, so that there is nothing to find. */
  get isUnused(): boolean {
    return this.#key === undefined;
  }

  issue(): string {
    // Not in the constructor: Workers give no random numbers at the top level of a module.
    const [key, ...words] = crypto.getRandomValues(new Uint32Array(1 + RANDOM_DIGITS / 8));
    this.#key ??= key;
    return this.#withChecksum(words.map(toHex).join(""));
  }

  /** Where the first placeholder at or after `from` starts, or -1. */
  indexIn(text: string, from = 0): number {
    for (let at = text.indexOf(PREFIX, from); at >= 0; at = text.indexOf(PREFIX, at + 1)) {
      const digits = text.slice(at + PREFIX.length, at + PREFIX.length + RANDOM_DIGITS);
      if (text.startsWith(this.#withChecksum(digits), at)) return at;
    }
    return -1;
  }

  isIn(text: string): boolean {
    return this.indexIn(text) >= 0;
  }

  /**
   * Gives a function that takes a body's chunks in order, and says when one completes a
   * placeholder.
   */
  matcher(): (chunk: string | Uint8Array) => boolean {
    const decoder = new TextDecoder();
    const PIECE = 65536;
    let tail = "";
    return (chunk) => {
      for (let start = 0; start < chunk.length; start += PIECE) {
        const text = tail +
          (typeof chunk === "string"
            ? chunk.slice(start, start + PIECE)
            : decoder.decode(chunk.subarray(start, start + PIECE)));
        if (this.isIn(text)) return true;
        tail = text.slice(-PLACEHOLDER_LENGTH);
      }
      return false;
    };
  }

  #withChecksum(digits: string): string {
    let check = this.#key ?? 0;
    for (let i = 0; i < digits.length; i++) {
      check = Math.imul(check ^ digits.charCodeAt(i), 0x01000193);
    }
    return PREFIX + digits + toHex(check);
  }
}
