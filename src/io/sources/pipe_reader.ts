import { OPEN_READER } from "../adapter_keys.ts";
import type { SourceAdapter, SourceCursor } from "../cursor.ts";
import { isObject } from "../shape.ts";

interface PipeOrReader {
  reader?: PipeOrReader;
  [OPEN_READER](): SourceCursor;
}

function readerOf(source: PipeOrReader): PipeOrReader {
  return isObject(source.reader) ? source.reader : source;
}

/** A `PipeReader` or a `Pipe`. Its bytes are read with no copy, and unread ones can be put back. */
export const pipeReaderSource: SourceAdapter<PipeOrReader> = {
  matches: (value) => OPEN_READER in readerOf(value as PipeOrReader),
  open: (source) => readerOf(source)[OPEN_READER](),
};
