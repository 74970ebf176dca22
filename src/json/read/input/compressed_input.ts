/** Recognises compressed input by its first bytes, so that the error can name the format. */
import { JsonSyntaxError } from "../../json_syntax_error.ts";

/**
 * For each format: its signature ("?" matches any byte), its name, and advice on how to read it.
 */
const FORMATS = [
  ["\x1f\x8b", "gzip", 'set decompress: true, or pass it through new DecompressionStream("gzip")'],
  ["(\xb5/\xfd", "zstd", "set decompress: true"],
  // The output of pzstd begins with a skippable frame.
  ["P*M\x18", "zstd", "set decompress: true"],
  ["BZh?1AY&SY", "bzip2", "unpack it first, with bzip2 -dc"],
  // The bzip2 form of an empty file has no data block, so the end marker follows the header.
  ["BZh?\x17rE8P", "bzip2", "unpack it first, with bzip2 -dc"],
  ["\xfd7zXZ", "xz", "unpack it first, with xz -dc"],
  ["PK\x03\x04", "zip", "unpack it first, with unzip -p"],
  ['\x04"M\x18', "lz4", "unpack it first, with lz4 -dc"],
] as const;

/**
 * Returns an error if `head`, the start of the input, has a compressed format's signature. Returns
 * "undecided" if `head` is too short to tell.
 */
export function checkSignature(head: Uint8Array): Error | "undecided" | undefined {
  let isUndecided = false;
  for (const [signature, name, advice] of FORMATS) {
    let at = 0;
    while (at < head.length && (signature[at] === "?" || signature.charCodeAt(at) === head[at])) {
      at++;
    }
    isUndecided ||= at === head.length;
    if (at < signature.length) continue;
    return new JsonSyntaxError(
      `The input is not JSON: this looks like ${name} data, so ${advice} ` +
        "(line 1, column 1, offset 0, at the root)",
      { offset: 0, line: 1, column: 1, pointer: "", truncated: false },
    );
  }
  return isUndecided ? "undecided" : undefined;
}
