import { describe, limitOption } from "../../bytes/arguments.ts";
import { checkOptions } from "../../bytes/check_options.ts";
import type { LimitError } from "../../bytes/limit_error.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { encoder } from "../../bytes/utf8.ts";
import { tooLarge } from "../../frames/frame_error.ts";
import { MAX_BODY_SIZE } from "../../frames/prefix.ts";
import { AssetError } from "../asset_error.ts";
import { type Hasher, sha256 } from "../checksum.ts";
import { type Content, kindNameOf, payloadOf } from "../content.ts";
import { CHUNK_KIND, LIST_KIND, listKind } from "../files/list.ts";
import type { FrameLimit } from "../message_scanner.ts";
import type { Asset, AssetKind, AssetKinds, Checksum } from "../types.ts";
import { DEFAULT_MAX_ASSET_SIZE, MAX_HEADER_SIZE, MAX_KIND_SIZE } from "../wire.ts";
import { bytesKind } from "./kinds.ts";

/** A kind with its name, as text and as it is on the wire. */
interface NamedKind {
  name: string;
  nameBytes: Uint8Array;
  kind: AssetKind<unknown>;
}

/** Maps each `AssetCodec` to its private catalog, so that a server or a client can reach it. */
export const catalogs: WeakMap<object, Catalog> = /* @__PURE__ */ new WeakMap();

export function catalogOf(codec: object): Catalog {
  const catalog = catalogs.get(codec);
  if (!catalog) throw new TypeError(`The codec must be an AssetCodec, got ${describe(codec)}`);
  return catalog;
}

/** A codec's kinds and options, validated. */
export class Catalog {
  readonly maxAssetSize: number;
  readonly verify: boolean;
  readonly hash: Hasher = sha256();
  #ownKinds: NamedKind[];
  /** The codec's own kinds, followed by the built-in chunk and list kinds that make up files. */
  #kinds: NamedKind[];

  constructor(kinds: AssetKinds, options: { maxAssetSize?: number; verify?: boolean }) {
    checkOptions(options, ["maxAssetSize", "verify"]);
    if (typeof kinds !== "object" || kinds === null) {
      throw new TypeError(`The kinds must be an object of kinds by name, got ${describe(kinds)}`);
    }
    this.#ownKinds = Object.entries(kinds).map(([name, kind]) => nameKind(name, kind));
    this.#kinds = [
      ...this.#ownKinds,
      nameKind(CHUNK_KIND, bytesKind),
      nameKind(LIST_KIND, listKind),
    ];
    const limit = limitOption("maxAssetSize", options.maxAssetSize, DEFAULT_MAX_ASSET_SIZE);
    this.maxAssetSize = Math.min(limit, MAX_BODY_SIZE - MAX_HEADER_SIZE);
    this.verify = options.verify !== false;
  }

  /** The limit on frames that hold assets. */
  get frameLimit(): FrameLimit {
    return {
      limit: this.maxAssetSize + MAX_HEADER_SIZE,
      refuse: (length, offset) => this.tooLarge(`The frame of ${length} bytes at byte ${offset}`),
    };
  }

  kindNamed(name: string): NamedKind {
    for (const entry of this.#kinds) if (entry.name === name) return entry;
    throw this.#unknown(name);
  }

  /** Makes an asset from its content, which is *borrowed* for the call. */
  decode(checksum: Checksum, content: Content): Asset {
    const { name, kind } = this.#kindOf(checksum, content);
    try {
      return { kind: name, value: kind.decode(payloadOf(content)), checksum };
    } catch (cause) {
      const why = cause instanceof Error ? cause.message : describe(cause);
      throw new AssetError(`Cannot decode the asset ${checksum} as ${describe(name)}: ${why}`, {
        code: "decode-failed",
        checksum,
        cause,
      });
    }
  }

  /** The error for a payload over `maxAssetSize`. */
  tooLarge(subject: string): LimitError {
    return tooLarge(subject, "maxAssetSize", this.maxAssetSize);
  }

  #kindOf(checksum: Checksum, content: Content): NamedKind {
    for (const entry of this.#kinds) {
      const name = entry.nameBytes;
      if (name.length !== content[0]) continue;
      let i = 0;
      while (i < name.length && name[i] === content[1 + i]) i++;
      if (i === name.length) return entry;
    }
    throw this.#unknown(kindNameOf(content), checksum);
  }

  #unknown(name: unknown, checksum?: Checksum): AssetError {
    const known = this.#ownKinds.map((entry) => describe(entry.name)).join(", ") || "none";
    return new AssetError(`Unknown kind of asset ${describe(name)}: the codec has ${known}`, {
      code: "unknown-kind",
      checksum,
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
