/** What a file's name says about its content. */

const COMPRESSED = /\.(gz|zstd?|bz2|xz|lzma|lz4|br|zip|7z)$/i;
const LINES = /\.(?:jsonl|ndjson)(?:\.gz|\.zstd?)?$/i;
const PLAIN_TEXT = /\.(?:json[cl5]?|ndjson|[ct]sv|txt|log)$/i;

export function isLinesName(name: string): boolean {
  return LINES.test(name);
}

/** The extension of a compressed file, such as `"gz"`, in lower case. `.zstd` gives `"zst"`. */
export function compressionOf(name: string): string | undefined {
  return COMPRESSED.exec(name)?.[1]?.toLowerCase().replace("zstd", "zst");
}

export function isPlainTextName(name: string): boolean {
  return PLAIN_TEXT.test(name);
}
