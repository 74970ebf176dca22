import { describe } from "../../bytes/arguments.ts";
import type { SourceCursor } from "../cursor.ts";
import { findDecoder, type Format } from "./decoders.ts";
import { requestError, unpack } from "./unpack.ts";

const FORMATS: readonly Format[] = ["gzip", "deflate", "br"];
const MAX_ENCODINGS = 3;

/** Decompresses `body`, whose `Content-Encoding` is `header`. Errors have an HTTP `status`. */
export function decodeBody(
  body: SourceCursor,
  header: string,
  preventCancel: boolean | undefined,
): SourceCursor {
  const known = FORMATS.filter(findDecoder);
  const encodings = header.toLowerCase().split(",").map((name) => name.trim())
    .filter((name) => name !== "" && name !== "identity")
    .map((name) => (name === "x-gzip" ? "gzip" : name) as Format);
  if (encodings.length <= MAX_ENCODINGS && encodings.every((format) => known.includes(format))) {
    return encodings.reduceRight(
      (input, format) =>
        unpack(input, format, findDecoder(format)!, { isRequest: true, preventCancel }),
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
      if (!preventCancel) body.cancel(error);
      throw error;
    },
    cancel: (reason) => body.cancel(reason),
    release: () => body.release(),
  };
}
