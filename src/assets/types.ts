import type { BufferWriter } from "../bytes/buffer_writer.ts";
import type { ByteSink, ByteSource } from "../io/types.ts";

/** The SHA-256 of an asset's kind and payload, as 64 lower-case hex digits. */
export type Checksum = string;

/**
 * Encodes and decodes one type of value. Both methods are synchronous, and equal values must encode
 * to equal bytes. Set `Input` if `encode` accepts more types than the `T` that `decode` returns.
 */
export interface AssetKind<T, Input = T> {
  /** Writes the payload of `value` to `output`, which is valid only during the call. */
  encode(value: Input, output: BufferWriter): void;
  /**
   * Makes a value from `payload`. `payload` is *borrowed* for the call, so copy any bytes that the
   * value needs to keep.
   */
  decode(payload: Uint8Array<ArrayBuffer>): T;
}

/** Kinds by name. A name is at most 255 bytes of UTF-8, and is part of each checksum. */
export type AssetKinds = Record<string, AssetKind<unknown>>;

/** An asset that was received. Checking `kind` narrows the type of `value`. */
export type Asset<Kinds extends AssetKinds = AssetKinds> = {
  [Name in keyof Kinds & string]: {
    kind: Name;
    value: ReturnType<Kinds[Name]["decode"]>;
    checksum: Checksum;
  };
}[keyof Kinds & string];

/** An asset to send. If `checksum` is left out, it is computed. */
export type AssetInput<Kinds extends AssetKinds = AssetKinds> = {
  [Name in keyof Kinds & string]: {
    kind: Name;
    value: Parameters<Kinds[Name]["encode"]>[0];
    checksum?: Checksum;
  };
}[keyof Kinds & string];

/**
 * The two directions of a socket, a worker or a child process. A `Deno.Conn` can be passed
 * directly; a Node socket is `{ readable: socket, writable: socket }`.
 */
export interface Connection {
  /** What the other side sends. */
  readonly readable: ByteSource;
  /** What goes to the other side. */
  readonly writable: ByteSink;
}

/**
 * Describes the request that is being served. A server passes it to its search function, and to its
 * `accept` and `onError` options.
 */
export interface FindContext {
  /** Aborts when the answer ends early: the client cancelled or left, or the search failed. */
  signal: AbortSignal;
  /** The scope that the client named, if it did. */
  scope?: string;
  /** The HTTP request, if there is one. Do not read its body. */
  request?: Request;
}

/**
 * A server's search function. It calls `found` once for each wanted asset that it has, in any order
 * and possibly concurrently, and leaves out the others. The promise from `found` stays pending
 * while the client is slow to read, and rejects if the answer has already ended.
 */
export type FindAssets<Kinds extends AssetKinds = AssetKinds> = (
  wanted: ReadonlySet<Checksum>,
  found: (asset: AssetInput<Kinds>) => Promise<void>,
  context: FindContext,
) => Promise<void> | void;
