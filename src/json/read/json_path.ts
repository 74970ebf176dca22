import { describe } from "../../bytes/arguments.ts";

/** One step of a path. */
export interface Selector {
  /** The key or index that it takes, or `undefined` for any. */
  name: string | number | undefined;
  /** Whether it may be any number of levels further down. */
  isDescendant: boolean;
}

const BLANK = /[ \t\r\n]*/y;
const NAME = /[A-Za-z_\u0080-\ud7ff\ue000-\u{10ffff}][\w\u0080-\ud7ff\ue000-\u{10ffff}]*/uy;
const INDEX = /0|[1-9]\d*/y;
const QUOTED = /'(?:[^'\\]|\\[^"])*'|"(?:[^"\\]|\\[^'])*"/y;

const UNSUPPORTED: Record<string, string> = {
  "?": "a filter",
  ":": "a slice",
  ",": "a union (parseEntries takes several paths)",
  "-": "a negative index",
  "(": "a script expression",
};

/** Parses the streamable part of JSONPath (RFC 9535), and refuses the rest by name. */
export function parseJsonPath(path: string): Selector[] {
  if (typeof path !== "string") {
    throw new TypeError(`A path must be a string, got ${describe(path)}`);
  }
  let at = 0;
  const fail = (problem: string): never => {
    throw new SyntaxError(`Cannot use the path ${JSON.stringify(path)} at index ${at}: ${problem}`);
  };
  const match = (form: RegExp): string | undefined => {
    form.lastIndex = at;
    const text = form.exec(path)?.[0];
    at += text?.length ?? 0;
    return text;
  };
  const take = (text: string): boolean => {
    const isThere = path.startsWith(text, at);
    if (isThere) at += text.length;
    return isThere;
  };
  const failInBrackets = (wanted: string): never => {
    const feature = UNSUPPORTED[path.charAt(at)];
    return fail(feature ? `${feature} can't be streamed` : `expected ${wanted}`);
  };
  const unquote = (quoted: string): string => {
    const inside = quoted.slice(1, -1)
      .replace(/\\.|"/gs, (part) => part === "\\'" ? "'" : part === '"' ? '\\"' : part);
    try {
      return JSON.parse(`"${inside}"`);
    } catch {
      at -= quoted.length;
      return fail("the name has a bad escape or a control character");
    }
  };
  const bracketed = (): Selector["name"] => {
    match(BLANK);
    const quoted = match(QUOTED);
    const index = quoted ? undefined : match(INDEX);
    if (!quoted && !index && !take("*")) failInBrackets("a quoted name, an index or *");
    if (index && !Number.isSafeInteger(Number(index))) fail("the index is too large");
    const name = quoted ? unquote(quoted) : index ? Number(index) : undefined;
    match(BLANK);
    return take("]") ? name : failInBrackets('"]"');
  };

  if (!take("$")) fail('expected "$", as in "$.items[*]"');
  const selectors: Selector[] = [];
  while (at < path.length) {
    match(BLANK);
    const isDescendant = take("..");
    let name: Selector["name"];
    if (take("[")) name = bracketed();
    else if (!isDescendant && !take(".")) fail(`expected "." or "["; write an odd name as ['a-b']`);
    else if (!take("*")) {
      name = match(NAME) ?? fail(`expected a name or *; write an odd one as ['1a']`);
    }
    selectors.push({ name, isDescendant });
  }
  return selectors;
}
