/** Detects the features that not every runtime has. */

/** The part of a Node `Hash` that Sluice uses. */
export interface NodeHash {
  update(data: Uint8Array): NodeHash;
  digest(encoding: "hex"): string;
}

/** The part of `node:crypto` that Sluice uses. */
export interface NodeCrypto {
  createHash(algorithm: string): NodeHash;
  hash?(algorithm: string, data: Uint8Array, encoding: "hex"): string;
}

/** The part of a stream of `node:zlib` that Sluice uses. */
export interface ZlibStream {
  /** The number of input bytes that the stream has consumed. */
  readonly bytesWritten: number;
  /** The native codec. */
  readonly _handle?: object;
  on(event: string, listener: (error?: unknown) => void): unknown;
  write(chunk: Uint8Array, callback: (error?: unknown) => void): unknown;
  end(): unknown;
  read(): Uint8Array | null;
  destroy(): unknown;
}

/** The functions of `node:zlib` that make streams. Node before 22.15 has none for zstd. */
export type NodeZlib = Record<string, ((options: { chunkSize: number }) => ZlibStream) | undefined>;

/** The codec methods of `Uint8Array`. */
export interface NativeCodecs {
  toBase64(options?: { alphabet?: string; omitPadding?: boolean }): string;
  toHex(): string;
  setFromBase64(text: string, options?: { alphabet?: string }): { read: number; written: number };
}

/** Makes a string with one character for each byte of a range. */
export type Latin1Slice = (this: Uint8Array, start: number, end: number) => string;

interface Output {
  readonly writable?: unknown;
}

/** The part of `Deno.FileInfo` that Sluice uses. */
export interface FileStats {
  isFile: boolean;
  size: number;
  dev: number;
  ino: number | null;
}

/** The part of a `Deno.FsFile` that Sluice uses. */
export interface DenoFile {
  readonly readable: ReadableStream;
  readonly writable: WritableStream;
  read(buffer: Uint8Array): Promise<number | null>;
  write(chunk: Uint8Array): Promise<number>;
  stat(): Promise<FileStats>;
  statSync(): FileStats;
  seek(offset: number, whence: number): Promise<number>;
  seekSync(offset: number, whence: number): number;
  close(): void;
}

/** The part of Deno's file API that Sluice uses. */
export interface DenoFiles {
  open(path: string | URL, access: object): Promise<DenoFile>;
  statSync(path: string | URL): FileStats;
}

interface DenoInternal {
  core?: { resources?(): Record<number, string> };
}

interface Globals {
  Deno?: DenoFiles & {
    version?: { deno?: string };
    stdout?: Output;
    stderr?: Output;
    internal?: symbol;
    unrefTimer(timer: unknown): void;
  };
  process?: {
    getBuiltinModule?(name: string): unknown;
    mainModule?: { require(name: string): unknown };
  };
  Buffer?: { prototype: { latin1Slice?: Latin1Slice } };
  navigator?: { userAgent?: string };
}

function builtin(name: string): unknown {
  try {
    const { process } = globalThis as Globals;
    // `getBuiltinModule` was added in Node 20.16 and 22.3. On older versions, a CommonJS program
    // can still load the module through `mainModule`.
    return process?.getBuiltinModule?.(name) ?? process?.mainModule?.require(name);
  } catch {
    return undefined;
  }
}

/** `node:crypto`, which hashes small inputs over ten times as fast as WebCrypto. */
export function nodeCrypto(): NodeCrypto | undefined {
  return builtin("node:crypto") as NodeCrypto | undefined;
}

export function nodeZlib(): NodeZlib | undefined {
  return builtin("node:zlib") as NodeZlib | undefined;
}

/**
 * Returns `node:fs`, typed as `T`. Throws if there is no file system. `caller` is the name of the
 * public function to mention in that error.
 */
export function nodeFs<T>(caller: string): T {
  const fs = builtin("node:fs");
  if (fs) return fs as T;
  throw new TypeError(
    `${caller} needs a file system, and this runtime offers none: use Deno, Bun, or Node 20.16 or later`,
  );
}

/** Deno's file API, or `undefined` on other runtimes. */
export function denoFiles(): DenoFiles | undefined {
  return denoVersion() ? (globalThis as Globals).Deno : undefined;
}

/** The version of Deno, if this is Deno. */
export function denoVersion(): string | undefined {
  return (globalThis as Globals).Deno?.version?.deno;
}

/** The name of Deno's resource `rid`. This lists all open resources, so it can be slow. */
export function denoResourceName(rid: number): string | undefined {
  const { Deno } = globalThis as Globals;
  const internal = (Deno as Record<symbol, DenoInternal> | undefined)?.[Deno?.internal as symbol];
  return internal?.core?.resources?.()[rid];
}

/** Keeps `timer` from holding a Deno process open. */
export function unrefDenoTimer(timer: unknown): void {
  (globalThis as Globals).Deno?.unrefTimer(timer);
}

/** The web streams of Deno's standard output and error. */
export function denoOutputs(): unknown[] {
  const { Deno } = globalThis as Globals;
  return [Deno?.stdout?.writable, Deno?.stderr?.writable];
}

/** Whether `Uint8Array` has the base64 and hex methods in {@link NativeCodecs}. */
export function hasNativeCodecs(): boolean {
  return "toBase64" in Uint8Array.prototype;
}

/** `Buffer.prototype.latin1Slice`, which also works on a plain `Uint8Array`. */
export function nodeLatin1Slice(): Latin1Slice | undefined {
  return (globalThis as Globals).Buffer?.prototype.latin1Slice;
}

/** Whether `text` has no lone surrogate. */
export function isWellFormed(text: string): boolean {
  return (text as { isWellFormed?(): boolean }).isWellFormed?.() ?? !/\p{Cs}/u.test(text);
}

/** Whether `value` came from `JSON.rawJSON`. */
export function isRawJson(value: unknown): value is { rawJSON: string } {
  return (JSON as { isRawJSON?(value: unknown): boolean }).isRawJSON?.(value) ?? false;
}

/** `JSON.rawJSON(text)` where that exists, and otherwise `text`. */
export function rawJsonOrText(text: string): unknown {
  return (JSON as { rawJSON?(text: string): unknown }).rawJSON?.(text) ?? text;
}

/**
 * Whether `fetch` can send a stream as a request body. A `fetch` that can't do so converts the
 * stream to the text "[object ReadableStream]", which gives the request a `Content-Type`.
 */
export function canStreamUploads(): boolean {
  try {
    const init = { method: "POST", body: new ReadableStream(), duplex: "half" as const };
    return !new Request("data:,", init).headers.has("content-type");
  } catch {
    return false;
  }
}

/** Whether `fetch` supports `redirect: "error"`. workerd does not. */
export function canRefuseRedirects(): boolean {
  return (globalThis as Globals).navigator?.userAgent !== "Cloudflare-Workers";
}
