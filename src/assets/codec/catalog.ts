import { describe, limitOption } from "../../bytes/arguments.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { decoder, encoder } from "../../bytes/utf8.ts";
import { tooLarge } from "../../frames/frame_error.ts";
import { MAX_BODY_SIZE } from "../../frames/prefix.ts";
import { AssetError } from "../asset_error.ts";
import { type Hasher, sha256 } from "../checksum.ts";
import type { AssetKind, AssetKinds } from "../types.ts";
import { MAX_HEADER_SIZE, MAX_KIND_SIZE } from "../wire.ts";

/** A kind with its name, as text and as it is on the wire. */
export interface NamedKind {
  name: string;
  nameBytes: Uint8Array;
  kind: AssetKind<unknown>;
}

/** The catalog behind each `AssetCodec`, for the server and the client. */
export const catalogs: WeakMap<object, Catalog> = /* @__PURE__ */ new WeakMap();

/** The catalog of `codec`. */
export function catalogOf(codec: object): Catalog {
  const catalog = catalogs.get(codec);
  if (!catalog) throw new TypeError(`The codec must be an AssetCodec, got ${describe(codec)}`);
  return catalog;
}

/** What a codec knows: its kinds and its options, checked. */
export class Catalog {
  readonly maxAssetSize: number;
  readonly verify: boolean;
  readonly hash: Hasher = sha256();
  #kinds: NamedKind[];

  constructor(kinds: AssetKinds, options: { maxAssetSize?: number; verify?: boolean }) {
    if (typeof kinds !== "object" || kinds === null) {
      throw new TypeError(`The kinds must be an object of kinds by name, got ${describe(kinds)}`);
    }
    this.#kinds = Object.entries(kinds).map(([name, kind]) => nameKind(name, kind));
    const limit = limitOption("maxAssetSize", options.maxAssetSize, 67108864);
    this.maxAssetSize = Math.min(limit, MAX_BODY_SIZE - MAX_HEADER_SIZE);
    this.verify = options.verify !== false;
  }

  /** The kind called `name`. */
  kindNamed(name: string): NamedKind {
    for (const entry of this.#kinds) if (entry.name === name) return entry;
    throw this.#unknown(name);
  }

  /** The kind whose name is the bytes from `start` to `end`. */
  kindAt(bytes: Uint8Array, start: number, end: number): NamedKind {
    for (const entry of this.#kinds) {
      const name = entry.nameBytes;
      if (name.length !== end - start) continue;
      let i = 0;
      while (i < name.length && name[i] === bytes[start + i]) i++;
      if (i === name.length) return entry;
    }
    throw this.#unknown(decoder.decode(bytes.subarray(start, end)));
  }

  /** The error for a payload past the limit. */
  refuse(subject: string): Error {
    return tooLarge(subject, "maxAssetSize", this.maxAssetSize);
  }

  #unknown(name: unknown): AssetError {
    const known = this.#kinds.map((entry) => describe(entry.name)).join(", ") || "none";
    return new AssetError(`Unknown kind of asset ${describe(name)}: the codec has ${known}`, {
      code: "unknown-kind",
    });
  }
}

function nameKind(name: string, kind: AssetKind<unknown>): NamedKind {
  if (typeof kind?.encode !== "function" || typeof kind.decode !== "function") {
    const hint = typeof kind === "function" ? ": call it to get the kind" : "";
    throw new TypeError(
      `The kind ${describe(name)} must have encode and decode methods, got ${
        describe(kind)
      }${hint}`,
    );
  }
  const nameBytes = encoder.encode(name);
  if (nameBytes.length > MAX_KIND_SIZE || !isWellFormed(name)) {
    throw new RangeError(
      `A kind's name must be well-formed text of at most ${MAX_KIND_SIZE} bytes, got ${
        describe(name)
      }`,
    );
  }
  return { name, nameBytes, kind };
}
