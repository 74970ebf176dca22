import { JsonWriter } from "../../json/write/json_writer.ts";
import { decodeStrictly } from "../strict_text.ts";
import type { AssetKind } from "../types.ts";

/**
 * Makes a kind for JSON values. Values are not checked against `T` at run time. Keys are written in
 * the object's own order, so two objects have the same checksum only if their keys are in the same
 * order.
 *
 * @example
 * ```ts
 * import { AssetCodec, jsonKind } from "@sluice/sluice";
 *
 * const codec = new AssetCodec({ point: jsonKind<{ x: number; y: number }>() });
 * console.log(await codec.checksum({ kind: "point", value: { x: 1, y: 2 } }));
 * ```
 */
export function jsonKind<T = unknown>(): AssetKind<T> {
  return {
    encode: (value, output) => new JsonWriter(output).value(value).end(),
    decode: (payload) => JSON.parse(decodeStrictly(payload)),
  };
}
