import type { BufferWriter } from "../bytes/buffer_writer.ts";
import type { ByteSink, ByteSource } from "../io/types.ts";

/** The SHA-256 of an asset's kind and payload, as 64 lower-case hex digits. */
export type Checksum = string;

/**
 * How one type of value becomes bytes and comes back. Both methods are synchronous, and equal
 * values must encode to equal bytes. `Input` is for a kind whose `encode` accepts more types than
 * `T`.
 */
export interface AssetKind<T, Input = T> {
  /** Writes the payload of `value` to `output`, which is valid only during the call. */
  encode(value: Input, output: BufferWriter): void;
  /** Makes a value from `payload`, which is *borrowed* for the call: copy what the value keeps. */
  decode(payload: Uint8Array<ArrayBuffer>): T;
}

/** Kinds by name. A name is at most 255 bytes of UTF-8, and is part of each checksum. */
export type AssetKinds = Record<string, AssetKind<unknown>>;

/** An asset that was received: a union over `Kinds`, which a test of `kind` narrows. */
export type Asset<Kinds extends AssetKinds = AssetKinds> = {
  [Name in keyof Kinds & string]: {
    kind: Name;
    value: ReturnType<Kinds[Name]["decode"]>;
    checksum: Checksum;
  };
}[keyof Kinds & string];

/** An asset to send. Its checksum is computed if it is left out. */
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

/** What a search, `accept` and `onError` know about the request that is being served. */
export interface FindContext {
  /** Aborts when the answer ends early: the client cancelled or left, or the search failed. */
  signal: AbortSignal;
  /** The scope that the client named, if it did. */
  scope?: string;
  /** The HTTP request, if there is one. Do not read its body. */
  request?: Request;
}

/**
 * A server's search. It calls `found` once for each wanted asset that it has, in any order and
 * possibly concurrently, and leaves out the others. `found` waits while the client is slow, and
 * rejects once the answer has ended.
 */
export type FindAssets<Kinds extends AssetKinds = AssetKinds> = (
  wanted: ReadonlySet<Checksum>,
  found: (asset: AssetInput<Kinds>) => Promise<void>,
  context: FindContext,
) => Promise<void> | void;
