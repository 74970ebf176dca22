import { createByteStream } from "../../bytes/byte_stream.ts";
import { abortError } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import { optionChecker, RULE_OPTIONS } from "../read/input/options.ts";
import { copyDocument } from "./copy_document.ts";
import { type RewriteOptions, toStyle } from "./options.ts";

const OWN_OPTIONS = ["decompress", "set", "onError", "indent", "newline", "escape"];
const checkOwnOptions = /* @__PURE__ */ optionChecker(RULE_OPTIONS, OWN_OPTIONS);

/**
 * Redacts, edits, minifies or indents JSON of any size. Everything else is copied byte for byte.
 * Bad input fails the stream. A document's last byte is held back until all input has been checked.
 *
 * @example
 * ```ts
 * import { rewriteStream } from "@sluice/sluice";
 *
 * const json = '{ "id": 12345678901234567890, "password": "x", "name": "ada" }';
 * const stream = rewriteStream(json, {
 *   omit: ["$..password"],
 *   replace: { "$.name": (name) => String(name).toUpperCase() },
 * });
 * console.log(await new Response(stream).text()); // { "id": 12345678901234567890, "name": "ADA" }
 * ```
 */
export function rewriteStream(
  source: ByteSource,
  options: RewriteOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  checkOwnOptions("rewriteStream", options);
  if (options.multipleValues === "lines" && toStyle(options).indent) {
    throw new TypeError(
      'multipleValues "lines" has one value a line: set indent to 0, or read with multipleValues: true',
    );
  }
  const loop = copyDocument(source, options);
  let rest: Uint8Array<ArrayBuffer> | undefined;
  return createByteStream({
    async pull(outlet): Promise<void> {
      if (!rest?.length) rest = await loop.next();
      if (rest) rest = rest.subarray(outlet.send(rest));
      else outlet.close();
    },
    cancel: (reason) => loop.cancel(reason ?? abortError("The rewritten stream was cancelled")),
  });
}
