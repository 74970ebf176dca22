/** Converts UTF-16 and legacy code pages to UTF-8, piece by piece. Input may be split anywhere. */
import { join } from "../../../bytes/copying.ts";
import { SPACE } from "../../../bytes/ascii.ts";
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import { type Decoder, encoder, isHighSurrogate } from "../../../bytes/utf8.ts";

/** Converts a piece to UTF-8. With no piece, flushes the bytes that it has held back. */
export type Transcoder = (piece: Uint8Array | undefined) => Uint8Array;

const STREAMING = { stream: true };
/**
 * Undecodable input is replaced by this byte, which is never valid in UTF-8. The scan then reports
 * the error with its position. A `TextDecoder` that throws would give no position.
 */
const BAD_BYTE = 0xff;
/**
 * A UTF-8 lead byte. It is appended when UTF-16 input ends in the middle of a character, so that
 * the scan sees a truncated character too.
 */
const CUT_CHARACTER = 0xe2;
/** U+FFFD in GB 18030. In all other code pages, a decoded U+FFFD can only mean invalid input. */
const GB_REPLACEMENT = 0x8431a437 | 0;
/** Except in ISO-2022-JP, a byte below this value is never part of a multi-byte character. */
const MIN_TRAIL_BYTE = 0x30;
const PADDING = /* @__PURE__ */ Uint8Array.of(SPACE, SPACE);

/** Encodes `text` as UTF-8, with `BAD_BYTE` in place of each lone surrogate. */
function encodeWithBadBytes(text: string): Uint8Array {
  const parts = text.split(/\p{Cs}/u);
  if (parts.length === 1) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  let at = 0;
  for (const [index, part] of parts.entries()) {
    if (index > 0) bytes[at++] = BAD_BYTE;
    at += encoder.encodeInto(part, bytes.subarray(at)).written;
  }
  return bytes.subarray(0, at);
}

/** Turns each U+FFFD into a lone surrogate, which `encodeWithBadBytes` writes as `BAD_BYTE`. */
function markUndecoded(text: string): string {
  return text.replaceAll("\ufffd", "\udc00");
}

/**
 * Wraps `decoder` so that it takes pieces of any size. Node 20's decoder reserves two characters of
 * output for each byte of a piece. It throws if that is too little, which happens when a piece of
 * one or two bytes completes a longer invalid sequence. So such a piece is padded with spaces, or
 * held for the next piece if it may end inside a character. `neverHolds` turns the work-around off.
 */
function streamingDecoder(
  decoder: Decoder,
): (piece: Uint8Array | undefined, neverHolds?: boolean) => string {
  let held: Uint8Array = NO_BYTES;
  let mayBeInside = false;
  const hasHighBytes = decoder.encoding !== "iso-2022-jp";
  return (piece, neverHolds) => {
    if (!piece) return decoder.decode(held);
    const bytes = join(held, piece);
    let at = bytes.length - 1;
    while (at >= 0 && bytes[at]! >= MIN_TRAIL_BYTE && bytes[at]! < 0x80) at--;
    const endsInside = at < 0 ? mayBeInside : bytes[at]! >= 0x80;
    const isTiny = mayBeInside && bytes.length < 3 && !neverHolds;
    held = isTiny && endsInside ? new Uint8Array(bytes) : NO_BYTES;
    mayBeInside = endsInside && hasHighBytes;
    if (!isTiny) return decoder.decode(bytes, STREAMING);
    return endsInside ? "" : decoder.decode(join(bytes, PADDING), STREAMING).slice(0, -2);
  };
}

export function fromCodePage(decoder: Decoder): Transcoder {
  const decode = streamingDecoder(decoder);
  if (!decoder.encoding.startsWith("gb")) {
    return (piece) => encodeWithBadBytes(markUndecoded(decode(piece)));
  }
  let lastFour = 0;
  return (piece) => {
    if (!piece) return encodeWithBadBytes(markUndecoded(decode(piece)));
    let text = "";
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      if ((lastFour = lastFour << 8 | piece[at]!) !== GB_REPLACEMENT) continue;
      // The input may have a real U+FFFD here, which must not be marked as invalid. So decode its
      // last byte separately, and leave that output unmarked.
      text += markUndecoded(decode(piece.subarray(start, at), true));
      text += decode(piece.subarray(at, start = at + 1), true);
    }
    return encodeWithBadBytes(text + markUndecoded(decode(piece.subarray(start))));
  };
}

export function fromUtf16(isLittleEndian: boolean): Transcoder {
  let held: Uint8Array = NO_BYTES;
  return (piece) => {
    if (!piece) return held.length > 0 ? Uint8Array.of(CUT_CHARACTER) : NO_BYTES;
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
    return encodeWithBadBytes(text);
  };
}
