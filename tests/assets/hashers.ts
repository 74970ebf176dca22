/** Codecs that use each SHA-256 that a runtime may have. */
import { createHash } from "node:crypto";
import { AssetCodec } from "../../mod.ts";

/** Makes a codec while `node:crypto` seems to be `module`. */
function codecWith(module: unknown, kinds, options?) {
  const { process } = globalThis;
  const original = process.getBuiltinModule;
  process.getBuiltinModule = () => module;
  try {
    return new AssetCodec(kinds, options);
  } finally {
    process.getBuiltinModule = original;
  }
}

export const HASHERS = {
  "the runtime's best": (kinds, options?) => new AssetCodec(kinds, options),
  "createHash": (kinds, options?) => codecWith({ createHash }, kinds, options),
  "WebCrypto": (kinds, options?) => codecWith(undefined, kinds, options),
};
