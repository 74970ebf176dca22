/** Making placeholders, and telling them apart from text that only looks like a placeholder. */
import { PIECE_SIZE } from "../../bytes/piece_size.ts";

// A placeholder's length is one more than a multiple of four, so it is never valid base64. If a
// placeholder is sent by mistake, a server that expects base64 refuses it instead of storing it.
// Its first letter, "s", can neither follow a backslash nor begin a JSON token. So in valid JSON, a
// placeholder is always inside a string.
const PREFIX = "sluice-attachment-not-sent-pass-Attachments-fetch-to-the-SDK-";
const RANDOM_DIGITS = 32;

/**
 * `PREFIX.length + RANDOM_DIGITS`, plus 8 checksum digits. It is written as a literal, because that
 * expression would make a bundler keep `PREFIX` in every bundle.
 */
export const PLACEHOLDER_LENGTH = 101;

const toHex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0");

/**
 * Issues placeholders and finds them again. A placeholder has 128 random bits, so a leaked
 * placeholder does not help to guess the others. It ends in a keyed checksum, so this class
 * recognizes its own placeholders, even deleted ones, without keeping a list. Forging the checksum
 * gains nothing: a forged placeholder has no content, and is treated as deleted.
 */
export class Placeholders {
  #key: number | undefined;

  /** Whether no placeholder has been issued, so that there is nothing to search for. */
  get isUnused(): boolean {
    return this.#key === undefined;
  }

  issue(): string {
    // The key is not made in the constructor, because Cloudflare Workers forbid random numbers at
    // the top level of a module.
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
   * Returns a function to call with each chunk in turn. That function returns true when it finds a
   * placeholder, even one that is split across chunks.
   */
  matcher(): (chunk: Uint8Array) => boolean {
    const decoder = new TextDecoder();
    let tail = "";
    return (chunk) => {
      for (let start = 0; start < chunk.length; start += PIECE_SIZE) {
        const text = tail + decoder.decode(chunk.subarray(start, start + PIECE_SIZE));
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
