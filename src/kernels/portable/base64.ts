import { spelledSize, spelledUnit } from "./escape.ts";

const COMMON = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** Where a decoder stands between two pieces of one value. */
export interface Base64State {
  /** The last two digits of the alphabet, or -1 while it is not known. */
  digit62: number;
  digit63: number;
  /** The digits of the unfinished group, and how many they are. */
  bits: number;
  digits: number;
  /** The bytes in the target so far. */
  written: number;
}

let tables: { standard: Uint8Array; url: Uint8Array; values: Int8Array } | undefined;

function makeTables(): NonNullable<typeof tables> {
  const codes = (text: string): Uint8Array => Uint8Array.from(text, (digit) => digit.charCodeAt(0));
  const values = new Int8Array(256).fill(-1);
  codes(COMMON).forEach((code, value) => values[code] = value);
  return { standard: codes(COMMON + "+/"), url: codes(COMMON + "-_"), values };
}

export function encodeBase64(
  bytes: Uint8Array,
  isUrl: boolean,
  target: Uint8Array,
  at: number,
): void {
  tables ??= makeTables();
  const alphabet = isUrl ? tables.url : tables.standard;
  for (let i = 0; i < bytes.length; i += 3) {
    const group = bytes[i]! << 16 | bytes[i + 1]! << 8 | bytes[i + 2]!;
    target[at++] = alphabet[group >> 18]!;
    target[at++] = alphabet[group >> 12 & 63]!;
    target[at++] = alphabet[group >> 6 & 63]!;
    target[at++] = alphabet[group & 63]!;
  }
}

export function decodeBase64(text: Uint8Array, state: Base64State, target: Uint8Array): number {
  const { values } = tables ??= makeTables();
  let { bits, digits, written } = state;
  let at = 0;
  while (at < text.length) {
    let digit = values[text[at]!]!;
    if (digit >= 0) {
      at++;
    } else {
      const unit = spelledUnit(text, at);
      digit = unit === state.digit62 ? 62 : unit === state.digit63 ? 63 : values[unit] ?? -1;
      if (digit < 0 && unit !== 10 && unit !== 13) break;
      at += spelledSize(text, at);
      if (digit < 0) continue;
    }
    bits = bits << 6 | digit;
    if (++digits === 4) {
      target[written++] = bits >> 16;
      target[written++] = bits >> 8;
      target[written++] = bits;
      bits = digits = 0;
    }
  }
  state.bits = bits;
  state.digits = digits;
  state.written = written;
  return at;
}
