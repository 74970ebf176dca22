/** Decoding the `Content-Encoding` of a request. */
import { describe } from "../../bytes/arguments.ts";
import type { Cursor } from "../cursor.ts";
import { findDecoder, type Format } from "./decoders.ts";
import { requestError, unpack } from "./unpack.ts";

const FORMATS: readonly Format[] = ["gzip", "deflate", "br"];
const MAX_LAYERS = 3;

/**
 * The content of `body`, whose `Content-Encoding` is `header`. Decoding errors have an HTTP
 * `status`.
 */
export function decodeBody(body: Cursor, header: string): Cursor {
  const known = FORMATS.filter(findDecoder);
  const layers = header.toLowerCase().split(",").map((name) => name.trim())
    .filter((name) => name !== "" && name !== "identity")
    .map((name) => (name === "x-gzip" ? "gzip" : name) as Format);
  if (layers.length <= MAX_LAYERS && layers.every((format) => known.includes(format))) {
    return layers.reduceRight(
      (input, format) => unpack(input, format, findDecoder(format)!, { isRequest: true }),
      body,
    );
  }
  const names = ["identity", ...known].join(", ");
  const error = requestError(
    415,
    `its Content-Encoding is ${describe(header)}, not one of ${names}`,
  );
  return {
    next() {
      body.cancel(error);
      throw error;
    },
    cancel: (reason) => body.cancel(reason),
    release: () => body.release(),
  };
}
