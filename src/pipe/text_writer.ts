import { describe } from "../bytes/arguments.ts";
import type { BufferWriter } from "../bytes/buffer_writer.ts";
import { encoder, endsInHighSurrogate, pieceEnd } from "../bytes/utf8.ts";

const PIECE_LENGTH = 16384;

/**
 * Encodes text as UTF-8 straight into a {@link BufferWriter}. A surrogate pair may be split between
 * writes; a lone surrogate becomes U+FFFD.
 *
 * @example
 * ```ts
 * import { ByteBuffer, TextWriter } from "@sluice/sluice";
 *
 * const buffer = new ByteBuffer();
 * const text = new TextWriter(buffer);
 * text.write("\ud83d");
 * text.write("\ude00");
 * text.end();
 * console.log(buffer.length); // 4
 * ```
 */
export class TextWriter {
  #output: BufferWriter;
  #surrogate = "";

  /** Makes a writer to `output`, which it never flushes or closes. */
  constructor(output: BufferWriter) {
    this.#output = output;
  }

  /** Encodes `text`. A high surrogate at its end is held back until the next `write` or `end`. */
  write(text: string): void {
    if (typeof text !== "string") {
      throw new TypeError(`The text must be a string, got ${describe(text)}`);
    }
    text = this.#surrogate + text;
    const isCut = endsInHighSurrogate(text);
    this.#encode(isCut ? text.slice(0, -1) : text);
    this.#surrogate = isCut ? text.slice(-1) : "";
  }

  /** Writes U+FFFD if a high surrogate was held back. The writer can then be used again. */
  end(): void {
    this.#encode(this.#surrogate);
    this.#surrogate = "";
  }

  #encode(text: string): void {
    for (let start = 0; start < text.length;) {
      const end = pieceEnd(text, start, PIECE_LENGTH);
      const buffer = this.#output.getBuffer((end - start) * 3);
      this.#output.advance(encoder.encodeInto(text.slice(start, end), buffer).written);
      start = end;
    }
  }
}
