/** Compresses the `-o` file with `node:zlib`. */
import zlib from "node:zlib";
import type { ZlibStream } from "../../bytes/runtime.ts";
import { ZlibCodec } from "../../io/compression/zlib_codec.ts";
import { UsageError } from "../failures.ts";

const CHUNK_SIZE = 256 * 1024;
/** `ZSTD_c_checksumFlag`: add a checksum to detect damage, as the `zstd` program does. */
const ADD_CHECKSUM = 201;

/** The functions of `node:zlib` that are used. They are optional, since Node 20 has no zstd. */
type Compressors = Partial<
  Record<"createGzip" | "createZstdCompress", (options: object) => ZlibStream>
>;

export function openCompressor(format: "gz" | "zst"): ZlibCodec {
  const { createGzip, createZstdCompress } = zlib as unknown as Compressors;
  const stream = format === "gz"
    ? createGzip?.({ chunkSize: CHUNK_SIZE })
    : createZstdCompress?.({ chunkSize: CHUNK_SIZE, params: { [ADD_CHECKSUM]: 1 } });
  if (stream) return new ZlibCodec(stream);
  throw new UsageError("this runtime can't write zstd: use .gz, or pipe the output into zstd");
}
