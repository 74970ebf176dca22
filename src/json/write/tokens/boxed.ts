/** Unwraps objects like `new Number(1)` as `JSON.stringify` does, whatever their prototype. */

type Primitive = number | string | boolean | bigint;
type BoxType = { prototype: { valueOf(): Primitive } };

const BOX_TAG = /^\[object (Number|String|Boolean)]$/;

/** The primitive inside `value`, if any. This works across realms and with overridden methods. */
function primitiveIn(value: object): Primitive | undefined {
  // Rule out most objects first. The `valueOf` calls below throw for an object of the wrong type,
  // and throwing is slow.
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
  return primitiveIn(value) !== undefined;
}

/** The primitive that `JSON.stringify` would write for a boxed `value`, or else `value` itself. */
export function unboxed(value: unknown): unknown {
  const held = typeof value === "object" && value !== null ? primitiveIn(value) : undefined;
  if (typeof held === "number") return Number(value);
  return typeof held === "string" ? String(value) : held ?? value;
}
