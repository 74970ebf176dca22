import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";
import { iterableCursor } from "./iterable.ts";

interface LineReader extends AsyncIterable<string> {
  readonly closed?: boolean;
}

/**
 * The `readline` interfaces whose lines are being buffered. They can be read even after closing.
 */
const reserved = /* @__PURE__ */ new WeakSet<object>();

/** Whether `value` is a `readline.Interface`. */
export function isLineReader(value: object): value is LineReader {
  return Symbol.asyncIterator in value && hasMethods(value, "question", "getPrompt");
}

/** Starts buffering lines, by creating the iterator. Node returns the same iterator later. */
export function reserveLineReader(lines: LineReader): void {
  if (lines.closed) return;
  lines[Symbol.asyncIterator]();
  reserved.add(lines);
}

/**
 * A `readline.Interface`. It starts reading as soon as it is created, and drops every line that
 * arrives before its iterator exists. An iterator that is created after the input has ended waits
 * for ever.
 */
export const lineReaderSource: SourceAdapter<LineReader> = {
  matches: isLineReader,
  open(lines) {
    if (!reserved.delete(lines) && lines.closed) {
      throw alreadyRead("a readline interface", "pass it on before any await");
    }
    return iterableCursor(lines);
  },
};
