import { isBytes } from "../../../bytes/arguments.ts";
import { isArrayBuffer, isBlobOrFile, isStream } from "../../../io/source.ts";
import { isRawJson } from "../../../bytes/runtime.ts";
import { ignore } from "../../../bytes/settle.ts";
import { JsonNumber } from "../../json_number.ts";
import { isBoxed } from "../tokens/boxed.ts";
import { EncodedText } from "../tokens/encoded_text.ts";
import { CONVERTER_KEY } from "./converter_key.ts";

/** How an object is written. */
export type ValueKind =
  | "object"
  | "array"
  | "toJSON"
  | "converter"
  | "promise"
  | "items"
  | "bytes"
  | "blob"
  | "number"
  | "text"
  | "boxed"
  | "rawJSON";

export type Members = Record<string | symbol, unknown>;

export interface HasToJson {
  toJSON(key: string): unknown;
}

/**
 * Whether `value` is a real promise, from any realm. Calling `then` on a promise is harmless,
 * whereas another kind of thenable may run its work again on every call.
 */
export function isPromise(value: object): value is Promise<unknown> {
  if (value instanceof Promise) return true;
  if ((value as Members)[Symbol.toStringTag] !== "Promise") return false;
  try {
    Promise.prototype.then.call(value, ignore, ignore);
    return true;
  } catch {
    return false;
  }
}

/** Classifies `value`. `usesToJson` is false for the result of a `toJSON` or a replacer. */
export function kindOf(value: object, usesToJson: boolean): ValueKind {
  const members = value as Members;
  if (typeof members[CONVERTER_KEY] === "function") return "converter";
  const prototype = Object.getPrototypeOf(value);
  const isInstance = prototype !== Object.prototype && prototype !== Array.prototype;
  if (isInstance) {
    // Test these before `toJSON`, which would turn a Node Buffer into an array of numbers.
    if (isBytes(value) || isArrayBuffer(value)) return "bytes";
    if (value instanceof JsonNumber) return "number";
    if (value instanceof EncodedText) return "text";
    if (isBlobOrFile(value)) return "blob";
  }
  if (usesToJson && typeof members.toJSON === "function") return "toJSON";
  if (Array.isArray(value)) return "array";
  if (typeof members.then === "function") return "promise";
  if (typeof members[Symbol.asyncIterator] === "function") return "items";
  if (Symbol.iterator in value && typeof members.next === "function") return "items";
  if (!isInstance) return "object";
  if (isStream(value)) return "items";
  if (prototype === null) return isRawJson(value) ? "rawJSON" : "object";
  return isBoxed(value) ? "boxed" : "object";
}

/** Whether `JSON.stringify` would call `value.toJSON`. `kind` is the result of `kindOfAny`. */
export function hasToJson(value: unknown, kind: ValueKind | undefined): boolean {
  return kind === "toJSON" || (typeof value === "bigint" && "toJSON" in BigInt.prototype);
}

/** The kind of `value`, if it is an object or a function. */
export function kindOfAny(value: unknown): ValueKind | undefined {
  const isObject = (typeof value === "object" && value !== null) || typeof value === "function";
  return isObject ? kindOf(value as object, true) : undefined;
}

/** Whether `JSON.stringify` leaves out a member that has this value. */
export function hasNoJsonForm(value: unknown): boolean {
  return value === undefined || typeof value === "symbol" || typeof value === "function";
}

/**
 * Calls the `toJSON` of a member's value, if it has one, and returns the value to write. Returns
 * `undefined` if the member is to be left out.
 */
export function resolveMember(value: unknown, key: string): unknown {
  if (hasToJson(value, kindOfAny(value))) value = (value as HasToJson).toJSON(key);
  return hasNoJsonForm(value) ? undefined : value;
}
