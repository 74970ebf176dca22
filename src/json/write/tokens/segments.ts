/** The content of one value that arrives in pieces, each of which may end inside a character. */
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { isWellFormed } from "../../../bytes/runtime.ts";
import {
  endsInHighSurrogate,
  sequenceLength,
  validPrefixLength,
  wholeSequencesEnd,
} from "../../../bytes/utf8.ts";
import { encodersFor } from "../../../kernels/select.ts";
import type { Output } from "./output.ts";

/** How bytes are spelled in a string. */
export type ByteEncoding = "base64" | "base64url" | "hex";

/** The choices for an `encoding` option, with the default first. */
export const BYTE_ENCODINGS = ["base64", "base64url", "hex"] as const;

/** Takes the pieces of one value. */
export interface Segments {
  readonly kind: "string" | "bytes" | "raw";
  /** Why a piece of this type can't come next, if it can't. */
  objection(part: string | Uint8Array): string | undefined;
  write(part: string | Uint8Array): void;
  end(): void;
}

/** Spells each lone surrogate as an escape, which is the only way that UTF-8 can carry one. */
export function escapeLoneSurrogates(json: string): string {
  if (isWellFormed(json)) return json;
  // One that follows an escaping backslash is left to become U+FFFD, and so a bad escape.
  return json.replace(
    /\\.|\p{Cs}/gsu,
    (match) => match.length > 1 ? match : "\\u" + match.charCodeAt(0).toString(16),
  );
}

/** Passes text on in pieces of whole characters. */
export class TextSegments implements Segments {
  readonly kind: "string" | "raw";
  #emit: (text: string | Uint8Array) => void;
  #finish: () => void;
  #type: string | undefined;
  #surrogate = "";
  #sequence: Uint8Array = NO_BYTES;

  constructor(kind: "string" | "raw", emit: (text: string | Uint8Array) => void, end: () => void) {
    this.kind = kind;
    this.#emit = emit;
    this.#finish = end;
  }

  objection(part: string | Uint8Array): string | undefined {
    if (part.length === 0 || (this.#type ?? typeof part) === typeof part) return undefined;
    return "one text takes strings or bytes, not both";
  }

  write(part: string | Uint8Array): void {
    if (part.length === 0) return;
    this.#type = typeof part;
    if (typeof part === "string") this.#writeString(part);
    else this.#writeBytes(part);
  }

  end(): void {
    if (this.#surrogate !== "") this.#emit(this.#surrogate);
    if (this.#sequence.length > 0) this.#emit(this.#sequence);
    this.#finish();
  }

  #writeString(part: string): void {
    if (this.#surrogate !== "") {
      const completes = (part.charCodeAt(0) & 0xfc00) === 0xdc00;
      this.#emit(completes ? this.#surrogate + part[0] : this.#surrogate);
      if (completes) part = part.slice(1);
    }
    const isCut = endsInHighSurrogate(part);
    this.#surrogate = isCut ? part.slice(-1) : "";
    this.#emit(isCut ? part.slice(0, -1) : part);
  }

  #writeBytes(part: Uint8Array): void {
    const held = this.#sequence;
    if (held.length > 0) {
      const joined = Uint8Array.of(...held, ...part.subarray(0, 3));
      const length = validPrefixLength(joined, 0, joined.length);
      this.#sequence = joined;
      if (length === joined.length && length < sequenceLength(joined[0]!)) return;
      this.#emit(joined.subarray(0, length));
      part = part.subarray(length - held.length);
    }
    const end = wholeSequencesEnd(part, 0, part.length);
    this.#sequence = end === part.length ? NO_BYTES : new Uint8Array(part.subarray(end));
    this.#emit(part.subarray(0, end));
  }
}

const BYTE_PIECE = 49152;

/** The length of `size` bytes when spelled in `encoding`. */
export function encodedLength(size: number, encoding: ByteEncoding): number {
  if (encoding === "hex") return size * 2;
  return encoding === "base64" ? Math.ceil(size / 3) * 4 : Math.ceil(size * 4 / 3);
}

/** Spells bytes straight into the output, holding back an unfinished base64 group. */
export class ByteSegments implements Segments {
  readonly kind = "bytes";
  #output: Output;
  #encoding: ByteEncoding;
  #group = new Uint8Array(3);
  #held = 0;

  constructor(output: Output, encoding: ByteEncoding) {
    this.#output = output;
    this.#encoding = encoding;
  }

  objection(part: string | Uint8Array): string | undefined {
    return typeof part === "string" && part !== "" ? "expected bytes, not a string" : undefined;
  }

  write(part: string | Uint8Array): void {
    if (typeof part === "string") return;
    let start = 0;
    while (this.#held > 0 && start < part.length) this.#hold(part[start++]!);
    const end = this.#encoding === "hex" ? part.length : part.length - (part.length - start) % 3;
    for (; start < end; start += BYTE_PIECE) {
      const size = Math.min(BYTE_PIECE, end - start);
      this.#encode(size === part.length ? part : part.subarray(start, start + size));
    }
    for (let at = end; at < part.length; at++) this.#hold(part[at]!);
  }

  end(): void {
    const output = this.#output;
    if (this.#held > 0) {
      this.#encode(this.#group.fill(0, this.#held));
      const missing = 3 - this.#held;
      if (this.#encoding === "base64") output.bytes.fill(61, output.at - missing, output.at);
      else output.at -= missing;
    }
    output.byte(34);
  }

  #hold(byte: number): void {
    this.#group[this.#held] = byte;
    this.#held = (this.#held + 1) % 3;
    if (this.#held === 0) this.#encode(this.#group);
  }

  #encode(bytes: Uint8Array): void {
    const output = this.#output;
    const length = encodedLength(bytes.length, this.#encoding);
    output.reserve(length);
    const kernels = encodersFor(bytes.length);
    if (this.#encoding === "hex") kernels.encodeHex(bytes, output.bytes, output.at);
    else kernels.encodeBase64(bytes, this.#encoding === "base64url", output.bytes, output.at);
    output.at += length;
  }
}
