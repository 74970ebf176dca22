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

/** The part of a Node `FileHandle` that Sluice uses. */
export interface FileHandle {
  readonly fd: number;
  read(into: Uint8Array, at: number, size: number, position: null): Promise<{ bytesRead: number }>;
  write(chunk: Uint8Array, at: number): Promise<{ bytesWritten: number }>;
  stat?(): Promise<{ isFile(): boolean; size: number }>;
  close(): Promise<void>;
}

/** Whether `value` is a `FileHandle` of `node:fs/promises`. */
export function isFileHandle(value: object): boolean {
  return typeof (value as { fd?: unknown }).fd === "number" &&
    hasMethods(value, "read", "write", "close");
}

/** Finds a symbol key by its description. Runtimes keep internal fields under such keys. */
export function ownSymbol(value: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(value).find((key) => key.description === description);
}

/**
 * The Deno resource behind a web stream. Only the streams of files, sockets and requests have such
 * a resource.
 */
export function denoResourceOf(stream: object): { rid: number } | undefined {
  const key = ownSymbol(stream, "[[resourceBacking]]");
  return key && Reflect.get(stream, key);
}

/** Whether `value` is a socket of `Bun.connect` or `Bun.listen`. */
export function isBunSocket(value: unknown): boolean {
  return hasMethods(value, "write", "end", "terminate", "shutdown");
}
