import { encoder } from "../../../bytes/utf8.ts";
import { isWellFormed } from "../../../bytes/runtime.ts";
import { decodedUnit, encodedSize } from "../../../kernels/portable/escape.ts";

/** A string that can be compared with the input's keys and strings without decoding them. */
export class Name {
  readonly text: string;
  /**
   * The size of `text` in UTF-8. It is -1 if `text` has a lone surrogate, since only a JSON string
   * with an escape can match such a name.
   */
  readonly size: number;
  #bytes: Uint8Array;

  constructor(text: string) {
    this.text = text;
    this.#bytes = encoder.encode(text);
    this.size = isWellFormed(text) ? this.#bytes.length : -1;
  }

  /** Whether the validated content of a JSON string, from `start` to `end`, equals this name. */
  equalsJson(bytes: Uint8Array, start: number, end: number, isEscaped: boolean): boolean {
    if (isEscaped) return this.#equalsEscaped(bytes, start, end);
    if (end - start !== this.size) return false;
    const own = this.#bytes;
    for (let i = 0; i < own.length; i++) if (own[i] !== bytes[start + i]) return false;
    return true;
  }

  #equalsEscaped(bytes: Uint8Array, at: number, end: number): boolean {
    const { text } = this;
    let next = 0;
    while (at < end) {
      const lead = bytes[at]!;
      if (lead < 0x80) {
        if (decodedUnit(bytes, at) !== text.charCodeAt(next++)) return false;
        at += encodedSize(bytes, at);
        continue;
      }
      let point = lead & (lead < 0xe0 ? 0x1f : lead < 0xf0 ? 0x0f : 0x07);
      while (++at < end && (bytes[at]! & 0xc0) === 0x80) point = point << 6 | bytes[at]! & 0x3f;
      if (point !== text.codePointAt(next)) return false;
      next += point > 0xffff ? 2 : 1;
    }
    return next === text.length;
  }
}
