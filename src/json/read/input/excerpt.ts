import { decoder, wholeSequencesEnd } from "../../../bytes/utf8.ts";

/** The line and the first bytes of a bad record or item. */
export interface ErrorPlace {
  /** The line on which it begins, from 1. */
  line: number;
  /** Its text, clipped to 200 bytes. */
  text: string;
}

/** The most bytes in {@link ErrorPlace.text}. */
export const EXCERPT_SIZE = 200;

/** The text from `start` to `end`, clipped. */
export function excerptOf(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= EXCERPT_SIZE) return decoder.decode(bytes.subarray(start, end));
  const cut = wholeSequencesEnd(bytes, start, start + EXCERPT_SIZE);
  return decoder.decode(bytes.subarray(start, cut)) + "…";
}
