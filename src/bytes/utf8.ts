/** Converts between strings and UTF-8, and finds where either can be split safely. */

// Node's types declare these two classes only as values, not as types.
export type Decoder = InstanceType<typeof TextDecoder>;
type Encoder = InstanceType<typeof TextEncoder>;

export const encoder: Encoder = /* @__PURE__ */ new TextEncoder();

/** This decoder keeps a leading U+FEFF, which is an ordinary character inside a document. */
export const decoder: Decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });

/** Whether `unit` is the first half of a surrogate pair. */
export function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

/** Whether `text` may have been cut inside a surrogate pair. */
export function endsInHighSurrogate(text: string): boolean {
  return text.length > 0 && isHighSurrogate(text.charCodeAt(text.length - 1));
}

/** Where to end a piece of at most `size` code units, so that no surrogate pair is split. */
export function pieceEnd(text: string, start: number, size: number): number {
  const end = start + size;
  if (end >= text.length) return text.length;
  return isHighSurrogate(text.charCodeAt(end - 1)) ? end - 1 : end;
}

/** Whether a UTF-8 byte-order mark begins at `at`. */
export function isMarkAt(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf;
}

/** The length of the UTF-8 sequence that begins with `lead`, or 0 if no sequence can. */
export function sequenceLength(lead: number): number {
  if (lead < 0x80) return 1;
  if (lead < 0xc2) return 0;
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
}

/**
 * Counts the leading bytes of the sequence at `at` that are valid so far, stopping at `end`. For a
 * complete and valid sequence, that is its full length.
 */
export function validPrefixLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  const length = Math.min(sequenceLength(lead), end - at);
  // These bounds rule out overlong forms, surrogates and code points past U+10FFFF.
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let i = 1; i < length; i++) {
    const byte = bytes[at + i]!;
    if (byte < low || byte > high) return i;
    low = 0x80;
    high = 0xbf;
  }
  return length;
}

/** Where the unfinished sequence at the end of a range begins, or `end` if there is none. */
export function wholeSequencesEnd(bytes: Uint8Array, start: number, end: number): number {
  for (let at = end - 1; at >= start && at >= end - 3; at--) {
    const byte = bytes[at]!;
    if ((byte & 0xc0) === 0x80) continue;
    const isUnfinished = sequenceLength(byte) > end - at &&
      validPrefixLength(bytes, at, end) === end - at;
    return isUnfinished ? at : end;
  }
  return end;
}
