import { decoder, wholeSequencesEnd } from "../../../bytes/utf8.ts";

/** The line and the first bytes of a bad record or item. */
export interface ErrorPlace {
  /** The line on which the record or item begins, from 1. */
  line: number;
  /** Its first 200 bytes, followed by "…" if there are more. */
  text: string;
}

/** The most bytes of input that {@link ErrorPlace.text} quotes. */
export const EXCERPT_SIZE = 200;

/** Decodes the bytes from `start` to `end`. Text past `EXCERPT_SIZE` bytes is replaced with "…". */
export function excerptOf(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= EXCERPT_SIZE) return decoder.decode(bytes.subarray(start, end));
  const cut = wholeSequencesEnd(bytes, start, start + EXCERPT_SIZE);
  return decoder.decode(bytes.subarray(start, cut)) + "…";
}
