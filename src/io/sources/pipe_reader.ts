import type { SourceAdapter, SourceCursor } from "../cursor.ts";
import { OpenerField } from "../own_source.ts";
import { isObject } from "../shape.ts";

function openerOf(source: object): (() => SourceCursor) | undefined {
  const { reader } = source as { reader?: unknown };
  return OpenerField.find(isObject(reader) ? reader : source);
}

/** A `PipeReader` or a `Pipe`. Its bytes are read with no copy, and unread ones can be put back. */
export const pipeReaderSource: SourceAdapter<object> = {
  matches: (value) => openerOf(value) !== undefined,
  open: (source) => openerOf(source)!(),
};
