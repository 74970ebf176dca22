/** Copying for the command, which writes each chunk before it asks for the next. */
import type { ByteSource } from "../../io/types.ts";
import { MatchCopy, type MatchOptions } from "./match_copy.ts";
import { type CopyOptions as DocumentOptions, openCopy, openDocumentCopy } from "./open_copy.ts";
import { Pump } from "./pump.ts";

/** What to read, which matches to write, and how. */
export type CopyOptions = Omit<DocumentOptions, "replace" | "converters"> & MatchOptions;

/** Takes a chunk, which is *borrowed* until it returns or resolves. */
export type Write = (bytes: Uint8Array) => void | Promise<void>;

/** Writes the values that `path` selects, and resolves to their number. */
export async function copyMatches(
  source: ByteSource,
  path: string,
  options: CopyOptions,
  write: Write,
): Promise<number> {
  const { reader, draft, style } = openCopy(source, path, options);
  const job = new MatchCopy(reader, draft, style, options);
  await drain(new Pump(reader.driver, draft, job), write);
  return job.count;
}

/** Writes what `rewriteStream` would give. */
export async function copyDocument(
  source: ByteSource,
  options: DocumentOptions,
  write: Write,
): Promise<void> {
  await drain(openDocumentCopy(source, options), write);
}

async function drain(pump: Pump, write: Write): Promise<void> {
  try {
    for (let chunk; (chunk = await pump.next());) await write(chunk);
  } catch (error) {
    pump.cancel(error);
    throw error;
  }
}
