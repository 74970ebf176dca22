import { isMarkAt } from "../../../bytes/utf8.ts";
import { join } from "../../../bytes/copying.ts";
import { QUOTE } from "../../../bytes/ascii.ts";
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { RECORDS } from "../../scan/errors/explain_fault.ts";
import type { ByteInput, Repairs } from "../../scan/byte_input.ts";
import { withHttpStatus } from "../../scan/errors/faults.ts";
import { checkSignature } from "./compressed_input.ts";
import type { InputSettings } from "./options.ts";
import type { Origin } from "./raw_input.ts";
import { fromCodePage, fromUtf16, type Transcoder } from "./transcoders.ts";
import { type CleanCheck, Utf8Repair } from "./utf8_repair.ts";

/** For input with a zero in its first two bytes: whether the first four bytes look like UTF-16. */
function continuesAsUtf16(bytes: Uint8Array): boolean {
  const low = bytes[0] === 0 ? 1 : 0;
  return bytes[low] === QUOTE || (bytes[2 + low] !== 0 && bytes[3 - low] === 0);
}

/** Detects the input's encoding, and converts it to UTF-8 with no byte-order mark. */
export class Utf8Input implements ByteInput {
  skipped = 0;
  charset: string | undefined = undefined;
  repairs: Repairs | undefined = undefined;
  readonly hasOptions = true;
  readonly isRequest: boolean | undefined;
  readonly hint: string | undefined;
  #raw: ByteInput;
  #settings: InputSettings;
  #transcode: Transcoder | undefined = (piece) => this.#detect(piece);
  #repair: Utf8Repair | undefined;
  #isClean: CleanCheck | undefined;
  /** The first bytes, held until they show the encoding. */
  #head: Uint8Array = NO_BYTES;
  #isDrained = false;
  /**
   * The error thrown when the input turned out to be compressed. Every later `take` rethrows it.
   */
  #formatError: Error | undefined;

  constructor(raw: ByteInput, settings: InputSettings, origin: Origin, isClean?: CleanCheck) {
    this.#isClean = isClean;
    this.#raw = raw;
    this.#settings = settings;
    this.isRequest = origin.isRequest;
    this.hint = origin.hint;
  }

  get isDone(): boolean {
    return this.#raw.isDone;
  }

  take(): Uint8Array | undefined {
    if (!this.#transcode && !this.#settings.replacesBadText) return this.#raw.take();
    if (this.#formatError) throw this.#formatError;
    while (!this.#isDrained) {
      const piece = this.#raw.take();
      if (!piece && !this.#raw.isDone) break;
      this.#isDrained = !piece;
      let bytes = this.#transcode ? this.#transcode(piece) : piece ?? NO_BYTES;
      if (this.#settings.replacesBadText) bytes = this.#repaired(bytes);
      if (bytes.length > 0) return bytes;
    }
  }

  textAt(start: number, end: number): string | undefined {
    return this.charset || this.repairs ? undefined : this.#raw.textAt?.(start, end);
  }

  #repaired(bytes: Uint8Array): Uint8Array {
    if (!this.#repair && bytes.length === 0) return bytes;
    const repair = this.#repair ??= new Utf8Repair(this.skipped, this.#isClean);
    bytes = repair.repair(bytes);
    if (this.#isDrained) bytes = join(bytes.slice(), repair.repair(undefined));
    if (repair.hasRepaired) this.repairs = repair;
    return bytes;
  }

  #detect(piece: Uint8Array | undefined): Uint8Array {
    const bytes = join(this.#head, piece ?? NO_BYTES);
    const first = bytes[0], second = bytes[1], third = bytes[2];
    const mayBeMark = first === 0xef
      ? second === undefined || (second === 0xbb && third === undefined)
      : second === undefined && (first === undefined || first === 0 || first >= 0xfe);
    if (mayBeMark && piece) return this.#hold(bytes);
    if (isMarkAt(bytes, 0)) {
      this.skipped = 3;
      return this.#use("utf-8", bytes.subarray(3));
    }
    if (this.#raw.isText || first === undefined) return this.#use("utf-8", bytes);
    const format = checkSignature(bytes);
    if (format instanceof Error) throw this.#formatError = withHttpStatus(this, format);
    if (format === "undecided" && piece) return this.#hold(bytes);
    if (first === 0xff && second === 0xfe) return this.#use("utf-16le", bytes.subarray(2));
    if (first === 0xfe && second === 0xff) return this.#use("utf-16be", bytes.subarray(2));
    const { decoder } = this.#settings;
    if (decoder) return this.#use(decoder.encoding, bytes);

    // In JSON Lines, look at four bytes, so that one stray zero is not mistaken for UTF-16.
    if (this.#settings.syntax & RECORDS && !(first && second)) {
      if (piece && bytes.length < 4) return this.#hold(bytes);
      if (bytes.length >= 4 && !continuesAsUtf16(bytes)) return this.#use("utf-8", bytes);
    }

    // There is no byte-order mark. JSON begins with an ASCII character, so in UTF-16 one of the
    // first two bytes is zero.
    if (first === 0) return this.#use(second ? "utf-16be" : "utf-8", bytes);
    if (first >= 0x80) return this.#use("utf-8", bytes);
    if (second !== undefined) return this.#use(second === 0 ? "utf-16le" : "utf-8", bytes);
    // An ASCII first byte is the same character in UTF-8 and UTF-16LE, so pass it on at once.
    this.#transcode = (next = NO_BYTES) =>
      next[0] === 0 ? this.#use("utf-16le", next.subarray(1)) : this.#use("utf-8", next);
    return bytes;
  }

  #hold(bytes: Uint8Array): Uint8Array {
    this.#head = new Uint8Array(bytes);
    return NO_BYTES;
  }

  #use(encoding: string, bytes: Uint8Array): Uint8Array {
    this.#transcode = undefined;
    if (encoding === "utf-8") return bytes;
    this.charset = encoding;
    const transcode = this.#transcode = encoding.startsWith("utf-16")
      ? fromUtf16(encoding === "utf-16le")
      : fromCodePage(this.#settings.decoder!);
    return this.#isDrained ? join(transcode(bytes), transcode(undefined)) : transcode(bytes);
  }
}
