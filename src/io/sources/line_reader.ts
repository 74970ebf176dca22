import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";
import { iterableCursor } from "./iterable.ts";

interface LineReader extends AsyncIterable<string> {
  readonly closed?: boolean;
}

/** Those that got their iterator before they closed. */
const reserved = /* @__PURE__ */ new WeakSet<object>();

/** Whether `value` is an interface of `node:readline`. */
export function isLineReader(value: object): value is LineReader {
  return Symbol.asyncIterator in value && hasMethods(value, "question", "getPrompt");
}

/** Has `lines` keep what it reads from now on. It gives the same iterator to all who ask. */
export function reserveLineReader(lines: LineReader): void {
  if (lines.closed) return;
  lines[Symbol.asyncIterator]();
  reserved.add(lines);
}

/**
 * An interface of `node:readline`. It reads from the start, and keeps its lines and its end only for
 * an iterator that exists by then. One that is made later waits for ever.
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
