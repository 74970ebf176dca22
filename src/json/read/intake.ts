import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { NO_BYTES } from "../../bytes/byte_queue.ts";
import { type Decoder, encoder, isHighSurrogate } from "../../bytes/utf8.ts";
import type { Supply } from "../token_window.ts";

/** Input in an encoding that is yet to be found out. */
export interface RawSupply extends Pick<Supply, "take" | "isDone"> {
  /** It came as a string, so it is UTF-8 whatever the options say. */
  readonly isText: boolean;
}

/** Turns a piece into UTF-8, or with no piece, gives what it has held back. */
type Transcoder = (piece: Uint8Array | undefined) => Uint8Array;

const STREAMING = { stream: true };

function join(head: Uint8Array, tail: Uint8Array): Uint8Array {
  if (head.length === 0) return tail;
  const joined = new Uint8Array(head.length + tail.length);
  joined.set(head);
  joined.set(tail, head.length);
  return joined;
}

/**
 * What a decoder can't decode is passed on as a byte that UTF-8 never has. The scanner then reports
 * it in its place, which a decoder that throws could not do.
 */
function encodeMarking(text: string, bad: RegExp): Uint8Array {
  const at = text.search(bad);
  return at < 0
    ? encoder.encode(text)
    : join(encoder.encode(text.slice(0, at)), Uint8Array.of(255));
}

function fromCodePage(decoder: Decoder): Transcoder {
  return (piece) =>
    encodeMarking(piece ? decoder.decode(piece, STREAMING) : decoder.decode(), /\ufffd/);
}

function fromUtf16(isLittleEndian: boolean): Transcoder {
  let held: Uint8Array = NO_BYTES;
  return (piece) => {
    // Input that ends inside a character is passed on as UTF-8 that does.
    if (!piece) return held.length > 0 ? Uint8Array.of(0xe2) : NO_BYTES;
    const bytes = join(held, piece);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let end = bytes.length & ~1;
    if (end > 0 && isHighSurrogate(view.getUint16(end - 2, isLittleEndian))) end -= 2;
    let text = "";
    for (let at = 0; at < end;) {
      const units: number[] = [];
      for (; at < end && units.length < 4096; at += 2) {
        units.push(view.getUint16(at, isLittleEndian));
      }
      text += String.fromCharCode(...units);
    }
    held = new Uint8Array(bytes.subarray(end));
    return encodeMarking(text, /\p{Cs}/u);
  };
}

/** The one place where input is decoded: it finds the encoding, and supplies UTF-8 with no mark. */
export class Intake implements Supply {
  skipped = 0;
  charset: string | undefined = undefined;
  #raw: RawSupply;
  #decoder: Decoder | undefined;
  #transcode: Transcoder | undefined = (piece) => this.#sniff(piece);
  #head: Uint8Array = NO_BYTES;
  #rest: Uint8Array = NO_BYTES;

  constructor(raw: RawSupply, decoder: Decoder | undefined) {
    this.#raw = raw;
    this.#decoder = decoder;
  }

  get isDone(): boolean {
    return this.#raw.isDone;
  }

  take(): Uint8Array | undefined {
    while (this.#rest.length === 0) {
      const piece = this.#raw.take();
      const transcode = this.#transcode;
      if (!transcode || (!piece && !this.#raw.isDone)) return piece;
      if (!piece) this.#transcode = undefined;
      this.#rest = transcode(piece);
    }
    const rest = this.#rest;
    this.#rest = rest.length > PIECE_SIZE ? rest.subarray(PIECE_SIZE) : NO_BYTES;
    return rest.length > PIECE_SIZE ? rest.subarray(0, PIECE_SIZE) : rest;
  }

  #sniff(piece: Uint8Array | undefined): Uint8Array {
    const bytes = join(this.#head, piece ?? NO_BYTES);
    const first = bytes[0], second = bytes[1], third = bytes[2];
    const mayBeMark = first === 0xef
      ? second === undefined || (second === 0xbb && third === undefined)
      : second === undefined && (first === undefined || first === 0 || first >= 0xfe);
    if (mayBeMark && piece) {
      this.#head = new Uint8Array(bytes);
      return NO_BYTES;
    }
    if (first === 0xef && second === 0xbb && third === 0xbf) {
      this.skipped = 3;
      return this.#use("utf-8", bytes.subarray(3));
    }
    if (this.#raw.isText || first === undefined) return this.#use("utf-8", bytes);
    if (first === 0xff && second === 0xfe) return this.#use("utf-16le", bytes.subarray(2));
    if (first === 0xfe && second === 0xff) return this.#use("utf-16be", bytes.subarray(2));
    if (this.#decoder) return this.#use(this.#decoder.encoding, bytes);

    // With no mark: JSON begins with an ASCII character, and in UTF-16 half of that is zero.
    if (first === 0) return this.#use(second ? "utf-16be" : "utf-8", bytes);
    if (first >= 0x80) return this.#use("utf-8", bytes);
    if (second !== undefined) return this.#use(second === 0 ? "utf-16le" : "utf-8", bytes);
    // A lone first byte means the same either way, so it need not wait for the second.
    this.#transcode = (next = NO_BYTES) =>
      next[0] === 0 ? this.#use("utf-16le", next.subarray(1)) : this.#use("utf-8", next);
    return bytes;
  }

  #use(encoding: string, bytes: Uint8Array): Uint8Array {
    this.#transcode = undefined;
    if (encoding === "utf-8") return bytes;
    this.charset = encoding;
    this.#transcode = encoding.startsWith("utf-16")
      ? fromUtf16(encoding === "utf-16le")
      : fromCodePage(this.#decoder!);
    return this.#transcode(bytes);
  }
}
