/** Objects that wrap a primitive, told as `JSON.stringify` tells them: by what they hold. */

type Primitive = number | string | boolean | bigint;
type BoxType = { prototype: { valueOf(): Primitive } };

const BOX_TAG = /^\[object (Number|String|Boolean)]$/;

/** The primitive that `value` holds, whatever its realm, its tag and its methods say. */
function heldBy(value: object): Primitive | undefined {
  // Asking an object that holds none throws, which is slow, so nearly all are ruled out first.
  const mayHold = Symbol.toStringTag in value
    ? value.valueOf !== Object.prototype.valueOf
    : BOX_TAG.test(Object.prototype.toString.call(value));
  if (!mayHold) return undefined;
  for (const type of [Number, String, Boolean, BigInt] as BoxType[]) {
    try {
      return type.prototype.valueOf.call(value);
    } catch {
      // It is not of this type.
    }
  }
}

/** Whether `value` wraps a number, a string, a boolean or a `bigint`. */
export function isBoxed(value: object): boolean {
  return heldBy(value) !== undefined;
}

/** What `JSON.stringify` takes a boxed `value` for. Any other is returned as it is. */
export function unboxed(value: unknown): unknown {
  const held = typeof value === "object" && value !== null ? heldBy(value) : undefined;
  if (typeof held === "number") return Number(value);
  return typeof held === "string" ? String(value) : held ?? value;
}
