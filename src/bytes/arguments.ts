/** Checks arguments. Each error says what was expected and what was received. */

/** Names a value briefly, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 40 ? value.slice(0, 40) + "…" : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return `an instance of ${value.constructor?.name || "Object"}`;
}

/** Like `instanceof Uint8Array`, but also true for a `Uint8Array` from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array");
}

/** Throws unless `value` is a `Uint8Array`. */
export function checkBytes(name: string, value: unknown): void {
  if (!isBytes(value)) throw new TypeError(`${name} must be a Uint8Array, got ${describe(value)}`);
}

/** Throws unless `value` is an integer from `min` to `max`. */
export function checkRange(name: string, value: number, min: number, max: number): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) {
    const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new RangeError(`${name} must be an integer ${range}, got ${describe(value)}`);
  }
}

/** Reads an option that is a count or `Infinity`. */
export function limitOption(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (value !== Infinity) checkRange(name, value, 0, Infinity);
  return value;
}

/** Reads an option that is a function or `undefined`. */
export function functionOption<Given>(name: string, value: Given): Given {
  if (value === undefined || typeof value === "function") return value;
  throw new TypeError(`${name} must be a function, got ${describe(value)}`);
}

/** Reads an option that is true or false. The default is false. */
export function switchOption(name: string, value: boolean | undefined): boolean {
  return choiceOption(name, value, [false, true]);
}

/** Reads an option that must be one of `choices`. The first choice is the default. */
export function choiceOption<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (value === undefined) return choices[0]!;
  if (choices.includes(value as T)) return value as T;
  const wanted = choices.map(describe).join(", ");
  throw new TypeError(`${name} must be one of ${wanted}, got ${describe(value)}`);
}
