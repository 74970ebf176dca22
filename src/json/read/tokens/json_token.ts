import { checkBytes, describe, isBytes } from "../../../bytes/arguments.ts";
import { checkOptions } from "../../../bytes/check_options.ts";
import { encoder } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { showPath, toPointer } from "../../location.ts";
import type { EncodedText } from "../../write/tokens/encoded_text.ts";
import { CurrentToken } from "./current_token.ts";
import { BAD_FORM, tokenValue, type TokenValues, WRONG_KIND } from "./token_value.ts";

const GET_OPTIONS = ["quoted"];

/** The kinds of token. */
export type TokenType =
  | "beginObject"
  | "endObject"
  | "beginArray"
  | "endArray"
  | "key"
  | "string"
  | "number"
  | "boolean"
  | "null"
  | "comment";

/** The public `TokenType` for each numeric token kind in `kernels/codes.ts`. */
export const TOKEN_TYPES: readonly TokenType[] = [
  "beginObject",
  "beginArray",
  "endObject",
  "endArray",
  "key",
  "string",
  "number",
  "boolean",
  "boolean",
  "null",
  "comment",
];

/**
 * The current token of a reader. It is *borrowed*: the same object is reused for the next token
 * once that is read. Nothing is decoded or allocated until it is asked for.
 *
 * @example
 * ```ts
 * import { JsonReader } from "@sluice/sluice";
 *
 * const token = await new JsonReader("18446744073709551615").next();
 * console.log(token?.get("uint64"), token?.tryGet("uint8")); // 18446744073709551615n undefined
 * ```
 */
export class JsonToken {
  #current: CurrentToken;

  /** Not for callers: tokens come from a {@link JsonReader} or a {@link JsonTokenizer}. */
  constructor(internal: never) {
    if (!((internal as unknown) instanceof CurrentToken)) {
      throw new TypeError("Illegal constructor: use a JsonReader or a JsonTokenizer");
    }
    this.#current = internal;
  }

  /** What kind of token this is. */
  get type(): TokenType {
    return TOKEN_TYPES[this.#current.kind]!;
  }

  /** The number of bytes before the token. */
  get offset(): number {
    return this.#current.offset;
  }

  /** The number of containers around the token. A bracket is outside its own container. */
  get depth(): number {
    return this.#current.depth;
  }

  /** The JSON Pointer of the token's value. For a key, that is the member's value. */
  get pointer(): string {
    return toPointer(this.#current.path);
  }

  /** Whether this is a string or key with an escape in it. */
  get isEscaped(): boolean {
    return this.#current.isComplex && this.#current.kind !== $.NUMBER;
  }

  /** The token as written, without quotes or comment marks. Valid until the next token is read. */
  get rawBytes(): Uint8Array<ArrayBuffer> {
    const { bytes, start, end } = this.#current;
    return bytes.subarray(start, end);
  }

  /**
   * Whether this is a string or key whose unescaped text is `text`. A `Uint8Array` must be UTF-8.
   */
  equals(text: string | Uint8Array | EncodedText): boolean {
    const token = this.#current;
    const { bytes, start, end, kind } = token;
    if (kind !== $.KEY && kind !== $.STRING) return false;
    if (isBytes(text)) {
      const own = this.#unescaped();
      return own.length === text.length && own.every((byte, i) => byte === text[i]);
    }
    const wanted = String(text);
    if (token.isComplex) return token.text === wanted;
    for (let i = 0; i < wanted.length; i++) {
      const unit = wanted.charCodeAt(i);
      if (unit > 127) return token.text === wanted;
      if (unit !== bytes[start + i]) return false;
    }
    return end - start === wanted.length;
  }

  /** Copies the unescaped UTF-8 of a string, key or comment, and returns its length. */
  copyString(destination: Uint8Array): number {
    checkBytes("The destination", destination);
    const { kind } = this.#current;
    if (kind !== $.KEY && kind !== $.STRING && kind !== $.COMMENT) {
      throw this.#getError("string", WRONG_KIND);
    }
    const bytes = this.#unescaped();
    if (bytes.length > destination.length) {
      throw new RangeError(
        `The string needs ${bytes.length} bytes, and the destination has ${destination.length}`,
      );
    }
    destination.set(bytes);
    return bytes.length;
  }

  /**
   * The token's value as `type`. Throws a `TypeError` for the wrong kind of token, a `SyntaxError`
   * for text in the wrong format, and a `RangeError` for a value out of range. With `quoted`, a
   * number or boolean may also be inside a string.
   */
  get<Type extends keyof TokenValues>(
    type: Type,
    options?: { quoted?: boolean },
  ): TokenValues[Type] {
    if (options) checkOptions(options, GET_OPTIONS);
    const value = tokenValue(this.#current, type, options?.quoted ?? false);
    if (typeof value === "symbol") throw this.#getError(type, value);
    return value as TokenValues[Type];
  }

  /** Like `get`, but returns `undefined` where `get` would throw. */
  tryGet<Type extends keyof TokenValues>(
    type: Type,
    options?: { quoted?: boolean },
  ): TokenValues[Type] | undefined {
    if (options) checkOptions(options, GET_OPTIONS);
    const value = tokenValue(this.#current, type, options?.quoted ?? false);
    return typeof value === "symbol" ? undefined : value as TokenValues[Type];
  }

  #unescaped(): Uint8Array {
    return this.isEscaped ? encoder.encode(this.#current.text) : this.rawBytes;
  }

  #getError(type: keyof TokenValues, fault: symbol): Error {
    const token = this.#current;
    const content = token.kind > $.END_ARRAY ? ` ${describe(token.text)}` : "";
    const tried = `Cannot get ${type} from the ${this.type}${content} at ` +
      `${showPath(token.path)} (offset ${token.offset})`;
    const { cursor } = token;
    if (fault === BAD_FORM) {
      return cursor.withHttpStatus(new SyntaxError(`${tried}: it does not have that form`));
    }
    if (fault !== WRONG_KIND) {
      return cursor.withHttpStatus(new RangeError(`${tried}: it is out of range`));
    }
    const hint = tokenValue(token, type, true) === WRONG_KIND ? "" : ", unless quoted: true is set";
    return cursor.withHttpStatus(new TypeError(`${tried}: it is the wrong kind of token${hint}`));
  }
}

/** Wraps `current` in the public class. */
export function toJsonToken(current: CurrentToken): JsonToken {
  return Reflect.construct(JsonToken, [current]);
}
