/** The typed values of a token. */
import { describe } from "../../../bytes/arguments.ts";
import { NINE } from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import { JsonNumber, NUMBER_FORM } from "../../json_number.ts";
import { ByteDecoder } from "./byte_decoder.ts";
import { parseIsoDate } from "./iso_date.ts";
import { decodeNumber } from "../../scan/text/decode_number.ts";
import type { CurrentToken } from "./current_token.ts";

/** What `JsonToken.get` returns for each type. */
export interface TokenValues {
  /** The text of a string, key or comment. */
  string: string;
  /** A string of exactly one code point. */
  char: string;
  /** `true` or `false`. */
  boolean: boolean;
  /** An integer from -128 to 127. */
  int8: number;
  /** An integer from 0 to 255. */
  uint8: number;
  /** An integer from -32,768 to 32,767. */
  int16: number;
  /** An integer from 0 to 65,535. */
  uint16: number;
  /** An integer from -2^31 to 2^31 - 1. */
  int32: number;
  /** An integer from 0 to 2^32 - 1. */
  uint32: number;
  /** An integer from -2^63 to 2^63 - 1. */
  int64: bigint;
  /** An integer from 0 to 2^64 - 1. */
  uint64: bigint;
  /** An integer of any size. */
  bigint: bigint;
  /** A number, rounded to single precision. A number that overflows is out of range. */
  float32: number;
  /** A number, rounded to double precision. A number that overflows is out of range. */
  float64: number;
  /** A number, exactly as written. */
  decimal: JsonNumber;
  /** An ISO 8601 date, with or without a time. With no offset it is UTC. */
  date: Date;
  /** An ISO 8601 date and time that has an offset, in minutes east of UTC. */
  dateOffset: { date: Date; offsetMinutes: number };
  /** A UUID with hyphens. It is returned in lower case. */
  uuid: string;
  /** Base64 in the standard alphabet, padded or not. */
  base64: Uint8Array<ArrayBuffer>;
  /** Base64 in the URL alphabet, padded or not. */
  base64url: Uint8Array<ArrayBuffer>;
  /** Hex digits of either case. */
  hex: Uint8Array<ArrayBuffer>;
}

// Why a token can't be read as a type. These are returned and not thrown, to keep `tryGet` cheap.
export const WRONG_KIND: unique symbol = /* @__PURE__ */ Symbol();
export const BAD_FORM: unique symbol = /* @__PURE__ */ Symbol();
const OUT_OF_RANGE = /* @__PURE__ */ Symbol();

/**
 * The most characters in a quoted integer. A limit is needed because `BigInt()` takes more than
 * linear time, and `maxNumberLength` does not apply to strings.
 */
const MAX_QUOTED_INTEGER = 10_000;

function isText({ kind }: CurrentToken): boolean {
  return kind === $.STRING || kind === $.KEY;
}

function numberFault(token: CurrentToken, quoted: boolean, isInteger: boolean): symbol | undefined {
  if (token.kind === $.NUMBER) return isInteger && token.isComplex ? BAD_FORM : undefined;
  if (!quoted || !isText(token)) return WRONG_KIND;
  const { text } = token;
  if (!NUMBER_FORM.test(text) || (isInteger && /[.eE]/.test(text))) return BAD_FORM;
  return isInteger && text.length > MAX_QUOTED_INTEGER ? OUT_OF_RANGE : undefined;
}

function double(token: CurrentToken): number {
  return token.kind === $.NUMBER
    ? decodeNumber(token.bytes, token.start, token.end)
    : Number(token.text);
}

function integer(token: CurrentToken, quoted: boolean, min: number, max: number): number | symbol {
  const fault = numberFault(token, quoted, true);
  if (fault) return fault;
  const value = double(token) + 0; // Turns -0 into 0.
  return value >= min && value <= max ? value : OUT_OF_RANGE;
}

function bigInteger(
  token: CurrentToken,
  quoted: boolean,
  wrap?: typeof BigInt.asIntN,
): bigint | symbol {
  const fault = numberFault(token, quoted, true);
  if (fault) return fault;
  const value = BigInt(token.text);
  return !wrap || wrap(64, value) === value ? value : OUT_OF_RANGE;
}

/** Whether the token is `NaN`, `Infinity` or `-Infinity`, which the option `nonFinite` allows. */
function isNonFinite({ kind, bytes, end }: CurrentToken): boolean {
  return kind === $.NUMBER && bytes[end - 1]! > NINE;
}

function float(token: CurrentToken, value: number): number | symbol {
  return Number.isFinite(value) || isNonFinite(token) ? value : OUT_OF_RANGE;
}

function fromText(token: CurrentToken, type: keyof TokenValues): unknown {
  if (type === "base64" || type === "base64url" || type === "hex") {
    const decoder = new ByteDecoder(type);
    const bytes = decoder.decode(token.bytes.subarray(token.start, token.end), true);
    return decoder.fault ? undefined : bytes;
  }
  const { text } = token;
  if (type === "char") return /^.$/su.test(text) ? text : undefined;
  if (type === "uuid") {
    return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? text.toLowerCase() : undefined;
  }
  const parsed = parseIsoDate(text);
  if (type === "date") return parsed?.date;
  return parsed?.offsetMinutes === undefined ? undefined : parsed;
}

/** The token's value as `type`, or the symbol that says why it has none. */
export function tokenValue(token: CurrentToken, type: keyof TokenValues, quoted: boolean): unknown {
  switch (type) {
    case "string":
      return isText(token) || token.kind === $.COMMENT ? token.text : WRONG_KIND;
    case "float64":
      return numberFault(token, quoted, false) ?? float(token, double(token));
    case "boolean":
      if (token.kind === $.TRUE || token.kind === $.FALSE) return token.kind === $.TRUE;
      if (!quoted || !isText(token)) return WRONG_KIND;
      return token.text === "true" || (token.text === "false" ? false : BAD_FORM);
    case "int32":
      return integer(token, quoted, -0x80000000, 0x7fffffff);
    case "uint32":
      return integer(token, quoted, 0, 0xffffffff);
    case "int16":
      return integer(token, quoted, -0x8000, 0x7fff);
    case "uint16":
      return integer(token, quoted, 0, 0xffff);
    case "int8":
      return integer(token, quoted, -0x80, 0x7f);
    case "uint8":
      return integer(token, quoted, 0, 0xff);
    case "int64":
      return bigInteger(token, quoted, BigInt.asIntN);
    case "uint64":
      return bigInteger(token, quoted, BigInt.asUintN);
    case "bigint":
      return bigInteger(token, quoted);
    case "float32":
      return numberFault(token, quoted, false) ?? float(token, Math.fround(double(token)));
    case "decimal":
      if (isNonFinite(token)) return BAD_FORM;
      return numberFault(token, quoted, false) ?? new JsonNumber(token.text);
    case "char":
    case "date":
    case "dateOffset":
    case "uuid":
    case "base64":
    case "base64url":
    case "hex":
      return isText(token) ? fromText(token, type) ?? BAD_FORM : WRONG_KIND;
    default:
      throw new TypeError(`Expected a type such as "string" or "int32", got ${describe(type)}`);
  }
}
