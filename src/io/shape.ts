/** Duck typing, which unlike `instanceof` works across realms, runtimes and libraries. */

/** Whether `value` has a function under each of `names`. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  const members = value as Record<string, unknown> | null | undefined;
  return names.every((name) => typeof members?.[name] === "function");
}

/** Whether `value` is an object, and neither `null` nor a function. */
export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** Whether `value` is a `FileHandle` of `node:fs/promises`. */
export function isFileHandle(value: object): boolean {
  return typeof (value as { fd?: unknown }).fd === "number" &&
    hasMethods(value, "read", "write", "close");
}

/** The symbol key of `value` that has this description. Runtimes keep internal fields under these. */
export function ownSymbol(value: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(value).find((key) => key.description === description);
}

/** Deno's resource behind a web stream, if the stream belongs to a file, a socket or a request. */
export function denoResourceOf(stream: object): { rid: number } | undefined {
  const key = ownSymbol(stream, "[[resourceBacking]]");
  return key && Reflect.get(stream, key);
}
