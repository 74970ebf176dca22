import { describe } from "../../../bytes/arguments.ts";
import { isWellFormed } from "../../../bytes/runtime.ts";

/** The most UTF-16 units in a path. */
const MAX_PATH_LENGTH = 65_536;
/** How deep filters, parentheses and function calls may nest. */
const MAX_PATH_NESTING = 64;
/** The limit on `..` segments plus patterns in one path's filters, since each may need a cache. */
const MAX_FILTER_SEARCHES = 100;

const BLANKS = /[ \t\r\n]*/y;
const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy;
const LONGEST_SHOWN = 200;

/** A position in a path's text. It reads the tokens that both segments and filters use. */
export class PathCursor {
  readonly path: string;
  at = 0;
  /**
   * The index of the first `$` inside a filter. Such a `$` is refused, but only after the whole
   * path has been parsed, so that a syntax error is reported first.
   */
  rootAt: number | undefined;
  #nesting = 0;
  #searches = 0;
  #noun: string;

  /** `noun` is what error messages call the text, as in "Cannot use the path …". */
  constructor(path: string, noun = "path") {
    if (typeof path !== "string") {
      throw new TypeError(`A ${noun} must be a string, got ${describe(path)}`);
    }
    this.path = path;
    this.#noun = noun;
    if (path.length > MAX_PATH_LENGTH) {
      this.fail(`a ${noun} may have ${MAX_PATH_LENGTH} characters at most`, MAX_PATH_LENGTH);
    }
  }

  fail(problem: string, at: number = this.at): never {
    const { path } = this;
    const shown = path.length > LONGEST_SHOWN ? `${path.slice(0, LONGEST_SHOWN)}…` : path;
    throw new SyntaxError(
      `Cannot use the ${this.#noun} ${JSON.stringify(shown)} at index ${at}: ${problem}`,
    );
  }

  /** The text that a sticky pattern matches at this position. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.path)?.[0];
  }

  /** Like `peek`, but also moves past the text. */
  match(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    this.at += text?.length ?? 0;
    return text;
  }

  take(text: string): boolean {
    const isNext = this.path.startsWith(text, this.at);
    if (isNext) this.at += text.length;
    return isNext;
  }

  skipBlanks(): void {
    this.match(BLANKS);
  }

  /** Takes `text` if it comes next, and any blanks on either side. */
  takeSpaced(text: string): boolean {
    this.skipBlanks();
    const isNext = this.take(text);
    this.skipBlanks();
    return isNext;
  }

  /** Takes a quoted string, if one comes next, and returns its unescaped text. */
  string(): string | undefined {
    const start = this.at;
    const quote = this.path[start];
    if (quote !== "'" && quote !== '"') return undefined;
    const inside = this.match(QUOTED)?.slice(1, -1) ??
      this.fail(`the string has no closing ${quote}`);
    const asJson = inside.replace(/\\u[\da-fA-F]{4}|\\.|[^ -\uffff]|"/gs, (part, index: number) => {
      if (part === '"' || part === `\\${quote}`) return quote === "'" && part !== '"' ? "'" : '\\"';
      if (/^\\(u.|[bfnrt/\\])/.test(part)) return part;
      return this.fail(
        /^\\[dws]/i.test(part)
          ? `the string has a bad escape; write ${part} as \\${part}, or a class such as [0-9]`
          : part.length > 1
          ? "the string has a bad escape; write a backslash as \\\\"
          : "the string has a control character; write it as an escape, such as \\n",
        start + 1 + index,
      );
    });
    const text: string = JSON.parse(`"${asJson}"`);
    if (isWellFormed(inside) && isWellFormed(text)) return text;
    return this.fail("the string has half of a surrogate pair", start);
  }

  /** Counts a `..` segment or a pattern toward `MAX_FILTER_SEARCHES`, if it is inside a filter. */
  countSearch(): void {
    if (this.#nesting > 0 && ++this.#searches > MAX_FILTER_SEARCHES) {
      this.fail(`filters may use "..", match() and search() ${MAX_FILTER_SEARCHES} times at most`);
    }
  }

  nested<T>(read: () => T): T {
    if (++this.#nesting > MAX_PATH_NESTING) {
      this.fail(`filters, parentheses and functions may nest ${MAX_PATH_NESTING} deep at most`);
    }
    const result = read();
    this.#nesting--;
    return result;
  }
}
