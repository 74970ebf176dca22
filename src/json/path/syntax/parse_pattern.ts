/**
 * Turns the pattern of `match` or `search` into the steps of an automaton. It accepts I-Regexp
 * (RFC 9485), and all of JavaScript's syntax that can run in linear time. Each class, escape and
 * anchor becomes a small `RegExp` that tests one character, so these behave as in JavaScript.
 */

/** Limits both a pattern's length in UTF-16 units, and its steps once repeats are written out. */
const MAX_SIZE = 10_000;
export const TOO_LARGE =
  `is too large: it may have ${MAX_SIZE} characters at most, and as many steps with its repeats written out`;

/**
 * A step is a character, a class of characters, an anchor, or a *choice*: a list of jumps, any of
 * which may be taken. Jumps are relative, so that steps can be copied. For example, `a?b` becomes
 * `[[1, 2], "a", "b"]`. The pattern has matched when a jump or a step leads past the last step.
 */
export type PatternStep = string | RegExp | { anchor: RegExp } | number[];

const QUANTIFIER = /([*+?]|\{(\d+)(?:,(\d*))?\})\??/;
/**
 * Matches the start of a group: plain, look-around (refused later), named, or with flags as in
 * `(?i:`. Also matches all of a flag switch such as `(?i)`.
 */
const GROUP = /\((?:\?(?:(<?[=!])|<[\p{L}_$][\p{L}\d_$]*>|([ims]*)(?:-([ims]+))?[:)]))?/u;
const CLASS = /\[(?:\\.|[^\]\\])*\]/;
const ESCAPE = /\\(?:[pPu]\{[^}]*\}|u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|u\w{4}|x\w\w|c\w|\d+|.)/;
const TOKEN_FORMS = [QUANTIFIER, GROUP, CLASS, ESCAPE, /./];
/** Matches either a class escape such as `\d` with any dash on each side, or any other escape. */
const ESCAPE_PARTS = /(-?)(\\[dws]|\\p\{.*?\})(-?)|\\(.)/gisu;

interface Group {
  start: number;
  branchStart: number;
  /** The indexes of the steps that jump from the end of each earlier branch to the group's end. */
  exits: number[];
  /** Any of `i`, `m` and `s`. */
  flags: string;
}

/**
 * Returns the pattern's steps. For a bad pattern, returns a string that completes the error message
 * "the pattern …", such as "has an unmatched (".
 */
export function parsePattern(pattern: string): PatternStep[] | string {
  if (pattern.length > MAX_SIZE) return TOO_LARGE;
  const steps: PatternStep[] = [];
  const groups: Group[] = [];
  const open = (flags: string): number =>
    groups.push({ start: steps.length, branchStart: steps.length, exits: [], flags });
  const close = (): number => {
    const { start, exits } = groups.pop()!;
    for (const exit of exits) steps[exit] = [steps.length - exit];
    return start;
  };
  let isTooLarge = false;
  /** The index of the first step that a quantifier would repeat, or -1 if none may come here. */
  let atom = -1;
  open("");
  const anyToken = new RegExp(TOKEN_FORMS.map(({ source }) => source).join("|"), "gsu");
  for (const parts of pattern.matchAll(anyToken)) {
    const [token, quantifier, from, to = from, lookAround, added = "", removed = ""] = parts;
    const group = groups.at(-1)!;
    const repeatable = atom;
    atom = -1;
    if (lookAround || /^\\[1-9k]/.test(token)) {
      return `has ${token}, but look-around and back-references can't run in linear time`;
    } else if (quantifier) {
      const least = Number(from ?? quantifier === "+");
      const most = quantifier === "?" ? 1 : Number(to || Infinity);
      if (repeatable < 0 || least > most) return `has a misplaced or reversed ${token}`;
      isTooLarge ||= !repeat(steps, steps.splice(repeatable), least, most);
    } else if (token[0] === "(" && token !== "(?)") {
      const flags = [..."ims"]
        .filter((flag) => (group.flags + added).includes(flag) && !removed.includes(flag)).join("");
      if (token.endsWith(")")) group.flags = flags;
      else open(flags);
    } else if (token === "|") {
      steps.splice(group.branchStart, 0, [1, steps.length - group.branchStart + 2]);
      group.exits.push(steps.length);
      group.branchStart = steps.push([]);
    } else if (token === ")" && groups.length > 1) atom = close();
    else {
      const step = stepOf(token, group.flags);
      if (step === undefined) return `has an invalid or unmatched ${token}`;
      atom = steps.push(step) - 1;
    }
  }
  if (groups.length > 1) return "has an unmatched (";
  close();
  return isTooLarge || steps.length > MAX_SIZE ? TOO_LARGE : steps;
}

/** The step for a character, class, escape or anchor, or `undefined` if `token` is invalid. */
function stepOf(token: string, flags: string): PatternStep | undefined {
  // `^` and `$` are anchors here, although I-Regexp's grammar makes them plain characters. The
  // RFC's mappings to other dialects treat them as anchors, and so does the JSONPath compliance
  // suite.
  if (/^(?:[$^]|\\b)$/i.test(token)) return { anchor: new RegExp(token, flags + "uy") };
  // Unlike JavaScript's dot, I-Regexp's matches U+2028 and U+2029.
  if (token === ".") return flags.includes("s") ? /[^]/ : /[^\n\r]/;
  if (!flags.includes("i") && !/[[\\\](){}]/.test(token)) return token;
  // The `u` flag refuses `\@` and `[\w-.]`, which are valid without that flag. Rewrite them.
  const source = token.replace(
    ESCAPE_PARTS,
    (all, before: string, set: string | undefined, after: string, escaped: string) =>
      set
        ? (before && "\\-") + set + (after && "\\-")
        : /[a-zA-Z\d]/.test(escaped)
        ? all
        : `\\u{${escaped.codePointAt(0)!.toString(16)}}`,
  );
  try {
    return new RegExp(source, flags + "u");
  } catch {
    return undefined;
  }
}

/** Appends `body`, repeated from `least` to `most` times. False if that would be too large. */
function repeat(steps: PatternStep[], body: PatternStep[], least: number, most: number): boolean {
  const { length } = body;
  const isEndless = most === Infinity;
  const copies = length && (isEndless ? Math.max(least, 1) : most);
  if (steps.length + copies * length > MAX_SIZE) return false;
  for (let i = 0; i < copies; i++) {
    if (i >= least) steps.push([1, (copies - i) * (length + 1)]);
    for (const step of body) steps.push(step);
  }
  if (isEndless && length) steps.push([1, -length]);
  return true;
}
