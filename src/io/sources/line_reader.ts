import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";
import { iterableCursor } from "./iterable.ts";

interface LineReader extends AsyncIterable<string> {
  readonly closed?: boolean;
}

/** The interfaces whose iterator was made before they closed. */
const reserved = /* @__PURE__ */ new WeakSet<object>();

/** Whether `value` is an interface of `node:readline`. */
export function isLineReader(value: object): value is LineReader {
  return Symbol.asyncIterator in value && hasMethods(value, "question", "getPrompt");
}

/**
 * Makes the iterator of `lines`, which buffers lines from now on. Later calls get the same
 * iterator.
 */
export function reserveLineReader(lines: LineReader): void {
  if (lines.closed) return;
  lines[Symbol.asyncIterator]();
  reserved.add(lines);
}

/**
 * An interface of `node:readline`. It starts reading at once, and drops each line, and its end,
 * unless its iterator exists by then. An iterator that is made after the end waits for ever.
 */
export const lineReaderSource: SourceAdapter<LineReader> = {
  matches: isLineReader,
  open(lines) {
    if (!reserved.delete(lines) && lines.closed) {
      throw alreadyRead("a readline interface", "pass it on before any await");
    }
    return iterableCursor(lines);
  },
  isOneShot: () => true,
};
