/** The entry points for the command line, which writes each chunk before it asks for the next. */
import type { ByteSource } from "../../io/types.ts";
import { MatchCopy, type MatchOptions } from "./match_copy.ts";
import { openCopy, openDocumentCopy } from "./open_copy.ts";
import type { RewriteOptions } from "./options.ts";
import { CopyLoop } from "./copy_loop.ts";

/** What to read, which matches to write, and how. */
export type CopyOptions = Omit<RewriteOptions, "replace" | "converters" | "set"> & MatchOptions;

/** Takes a chunk, which is *borrowed* until it returns or resolves. */
export type Write = (bytes: Uint8Array) => void | Promise<void>;

/** Writes the values that `path` selects, and resolves to their number. */
export async function copyMatches(
  source: ByteSource,
  path: string,
  options: CopyOptions,
  write: Write,
): Promise<number> {
  const { context, output, style } = openCopy(source, path, options, { where: options.where });
  const copy = new MatchCopy(context, output, style, options);
  await drain(new CopyLoop(context.driver, output, copy), write);
  return copy.count;
}

/** Writes what `rewriteStream` would give. */
export async function copyDocument(
  source: ByteSource,
  options: RewriteOptions,
  write: Write,
): Promise<void> {
  await drain(openDocumentCopy(source, options), write);
}

async function drain(loop: CopyLoop, write: Write): Promise<void> {
  try {
    for (let chunk; (chunk = await loop.next());) await write(chunk);
  } catch (error) {
    loop.cancel(error);
    throw error;
  }
}
