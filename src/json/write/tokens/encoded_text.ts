import { describe, isBytes } from "../../../bytes/arguments.ts";
import { ByteBuffer } from "../../../bytes/byte_buffer.ts";
import { checkOptions } from "../../../bytes/check_options.ts";
import { decoder, encoder } from "../../../bytes/utf8.ts";
import { invalidTextError, isValidText } from "./escaper.ts";
import { TEXT_OPTION_NAMES, type TextOptions, toEscaper } from "./options.ts";
import { Output } from "../output/output.ts";
import { escapeLoneSurrogates } from "./segments.ts";

const INTERNAL = {};

/** Refuses anything but a string or bytes. */
export function checkText(name: string, text: unknown): asserts text is string | Uint8Array {
  if (typeof text === "string" || isBytes(text)) return;
  throw new TypeError(`${name} must be a string or a Uint8Array, got ${describe(text)}`);
}

/**
 * Text that is escaped and encoded once, to be written or compared many times.
 *
 * @example
 * ```ts
 * import { ByteBuffer, EncodedText, JsonWriter } from "@sluice/sluice";
 *
 * const name = EncodedText.encode("größe");
 * new JsonWriter(new ByteBuffer()).beginObject().key(name).number(1).endObject().end();
 * ```
 */
export class EncodedText {
  /** The escaped UTF-8, without quotes. It is *borrowed*: do not change or transfer it. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  #text: string | undefined;

  private constructor(bytes: Uint8Array<ArrayBuffer>, key: object) {
    if (key !== INTERNAL) throw new TypeError("Illegal constructor: use EncodedText.encode(text)");
    this.bytes = bytes;
  }

  /** Escapes `text`, which is a string or UTF-8. */
  static encode(text: string | Uint8Array, options: TextOptions = {}): EncodedText {
    checkText("The text", text);
    checkOptions(options, TEXT_OPTION_NAMES);
    const escaper = toEscaper(options);
    if (escaper.invalidText === "throw" && !isValidText(text)) throw invalidTextError(text, "");
    const buffer = new ByteBuffer();
    const output = new Output(buffer);
    escaper.write(output, text);
    output.commit();
    return new EncodedText(buffer.bytes(), INTERNAL);
  }

  /** Wraps text that is already escaped. Throws unless it is valid content for a JSON string. */
  static fromEscaped(text: string | Uint8Array): EncodedText {
    checkText("The text", text);
    const bytes = typeof text === "string"
      ? encoder.encode(escapeLoneSurrogates(text))
      : new Uint8Array(text);
    const encoded = new EncodedText(bytes, INTERNAL);
    try {
      if (!isValidText(bytes)) throw new SyntaxError("Bad UTF-8");
      encoded.toString();
    } catch (cause) {
      throw new SyntaxError(
        `Expected the inside of a JSON string, in UTF-8 and with its quotes, backslashes and ` +
          `control characters escaped, got ${describe(text)}`,
        { cause },
      );
    }
    return encoded;
  }

  /** The text itself, unescaped. */
  toString(): string {
    return this.#text ??= JSON.parse(`"${decoder.decode(this.bytes)}"`) as string;
  }

  /** The text itself, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }
}
