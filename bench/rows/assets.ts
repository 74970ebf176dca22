/** Verified assets. */
import { Buffer } from "node:buffer";
import crypto from "node:crypto";
import { AssetCodec, bytesKind } from "../../mod.ts";
import { checkBytes, checkValue, drainStream, encoder, noise, split } from "../inputs/bytes.ts";
import { type Case, SLUICE, type SpeedRow } from "../row.ts";

const HASH_LOOP = "a bare SHA-256 loop";

const sha256 = (bytes: Uint8Array): string =>
  crypto.hash?.("sha256", bytes, "hex") ??
    crypto.createHash("sha256").update(bytes).digest("hex");

async function decodeCase(size: number): Promise<Case> {
  const data = noise(16 * 2 ** 20);
  const payloads = split(data, size);
  const codec = new AssetCodec({ bytes: bytesKind });
  const pieces: Uint8Array[] = [];
  const stream = codec.encode(
    payloads.map((value) => ({ kind: "bytes" as const, value })),
  );
  await drainStream(stream, (piece) => pieces.push(piece as Uint8Array));
  const chunks = split(new Uint8Array(Buffer.concat(pieces)));
  const contents = payloads.map((payload) => Buffer.concat([encoder.encode("\x05bytes"), payload]));
  const checksums = contents.map(sha256);
  return {
    bytes: data.length,
    sides: {
      async [SLUICE](emit) {
        for await (const asset of codec.decode(chunks)) emit(asset);
      },
      [HASH_LOOP](emit) {
        for (const content of contents) emit(sha256(content));
      },
    },
    check(outputs, side) {
      if (side === HASH_LOOP) return checkValue(outputs, checksums);
      const assets = outputs as { checksum: string; value: Uint8Array }[];
      checkValue(assets.map((asset) => asset.checksum), checksums);
      checkBytes(assets.map((asset) => asset.value), data);
    },
  };
}

export const rows: SpeedRow[] = ([[4096, "4 KiB", 0.6], [2 ** 20, "1 MiB", 0.8]] as const).map((
  [size, name, atLeast],
) => ({
  id: `assets/decode-${name.replace(" ", "-").toLowerCase()}`,
  title: `Decode verified assets of ${name}`,
  method: "`AssetCodec.decode` with `bytesKind`, over an array of 64 KiB chunks. The bare loop " +
    "hashes the same bytes with `node:crypto`.",
  comparisons: [{ against: [HASH_LOOP], atLeast }],
  cases: { assets: () => decodeCase(size) },
}));
