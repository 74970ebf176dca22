/** Checks that the content of the `-o` file fits its name, and chooses its compression. */
import { statSync } from "node:fs";
import { UsageError } from "../failures.ts";
import { compressionOf, isLinesName, isPlainTextName } from "../file_names.ts";

/** What a command is about to write. */
export interface OutputContent {
  /** `"bytes"` is the output of `--decode`, which may be in any format. */
  kind: "json" | "text" | "bytes";
  /** The flag, such as "indent", that makes the output invalid as JSON Lines, if there is any. */
  layoutFlag?: string | undefined;
  /** The input files that are read as JSON Lines. */
  linesInputs?: string[];
}

function isSameFile(a: string, b: string): boolean {
  try {
    const first = statSync(a), second = statSync(b);
    return first.isFile() && first.ino === second.ino && first.dev === second.dev;
  } catch {
    return false;
  }
}

/**
 * Chooses the compression for the output file `name`. `target` is that name with symbolic links
 * resolved. Throws a `UsageError` if the content would not match the file's extension.
 */
export function chooseCompression(
  name: string,
  target: string,
  { kind, layoutFlag, linesInputs = [] }: OutputContent,
): "gz" | "zst" | undefined {
  const isLines = (): boolean =>
    isLinesName(name) || isLinesName(target) ||
    linesInputs.some((file) => isSameFile(file, target));
  if (layoutFlag && isLines()) {
    throw new UsageError(
      `${name} is JSON Lines, and --${layoutFlag} does not write one JSON value a line: ` +
        "write to another file",
    );
  }
  const byName = compressionOf(name), byTarget = compressionOf(target);
  // Decoded bytes may already be an archive, so write them unchanged to a name such as `.zip` or
  // `.zst`. Only a `.gz` name compresses them.
  if (kind === "bytes") return byName === "gz" ? "gz" : undefined;
  if (byName && !byTarget && isPlainTextName(target)) {
    throw new UsageError(
      `${name} is a link to ${target}, whose name is not that of a .${byName} file`,
    );
  }
  const format = byTarget ?? byName;
  if (format === undefined || format === "gz" || format === "zst") return format;
  throw new UsageError(
    `-o writes .gz and .zst, but not .${format}: pipe the output into a program that does`,
  );
}
