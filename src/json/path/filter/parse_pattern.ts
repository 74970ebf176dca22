/** Turns an I-Regexp (RFC 9485) into the steps of an automaton. */

/** The most UTF-16 units in a pattern, and the most steps once its repeats are written out. */
export const MAX_PATTERN_SIZE = 10_000;

/**
 * One character, a class of them, an anchor, or a choice of steps to go on from. Those are given
 * by their distance, so that a run of steps can be copied. Past the last step lies a match.
 */
export type Step = string | RegExp | typeof AT_START | typeof AT_END | number[];

// The RFC's grammar has `^` and `$` as plain characters, but its mappings and the JSONPath
// compliance suite make them anchors.
export const AT_START = 0;
export const AT_END = 1;

const ESCAPE = String.raw`\\[-(-+.?[-^nrt{|}]`;
const CATEGORY = String
  .raw`\\[pP]\{(?:L[lmotu]?|M[cen]?|N[dlo]?|P[c-fios]?|Z[lps]?|S[ckmo]?|C[cfno]?)\}`;
const IN_CLASS = String.raw`(?:[^-[-\]\p{Cs}]|${ESCAPE})`;
const RANGE = `${IN_CLASS}(?:-${IN_CLASS})?|${CATEGORY}`;
const CLASS = String.raw`\[(?:\^|(?!\^))(?:-|${RANGE})(?:${RANGE})*-?\]|${CATEGORY}`;
const TOKEN = String.raw`(${CLASS})|([*+?]|\{(\d+)(?:,(\d*))?\})|${ESCAPE}|[^[-\]{}\p{Cs}]`;
const SPECIAL: Record<string, Step> = {
  ".": /[^\n\r]/,
  "^": AT_START,
  "$": AT_END,
  "\\n": "\n",
  "\\r": "\r",
  "\\t": "\t",
};

interface Group {
  start: number;
  branchStart: number;
  /** Where the steps stand that lead from each earlier branch to the group's end. */
  exits: number[];
}

export function parsePattern(pattern: string): Step[] | "invalid" | "too large" {
  if (pattern.length > MAX_PATTERN_SIZE) return "too large";
  const tokens = new RegExp(TOKEN, "uy");
  const steps: Step[] = [];
  const groups: Group[] = [];
  const open = (): number =>
    groups.push({ start: steps.length, branchStart: steps.length, exits: [] });
  const close = (): number => {
    const { start, exits } = groups.pop()!;
    for (const exit of exits) steps[exit] = [steps.length - exit];
    return start;
  };
  let isTooLarge = false;
  /** Where the steps begin that a quantifier would repeat, or -1 if none may come. */
  let atom = -1;
  open();
  while (tokens.lastIndex < pattern.length) {
    const [token, set, quantifier, from, to = from] = tokens.exec(pattern) ?? [];
    if (!token || token === ")" && groups.length === 1) return "invalid";
    if (quantifier) {
      const least = Number(from ?? token === "+");
      const most = token === "?" ? 1 : Number(to || Infinity);
      if (atom < 0 || least > most) return "invalid";
      isTooLarge ||= !repeat(steps, steps.splice(atom), least, most);
      atom = -1;
    } else if (token === "(") {
      open();
      atom = -1;
    } else if (token === "|") {
      const group = groups.at(-1)!;
      steps.splice(group.branchStart, 0, [1, steps.length - group.branchStart + 2]);
      group.exits.push(steps.length);
      group.branchStart = steps.push([]);
      atom = -1;
    } else if (token === ")") atom = close();
    else {
      const step = set ? classOf(set) : SPECIAL[token] ?? token.replace("\\", "");
      if (step === undefined) return "invalid";
      atom = steps.push(step) - 1;
    }
  }
  if (groups.length > 1) return "invalid";
  close();
  return isTooLarge || steps.length > MAX_PATTERN_SIZE ? "too large" : steps;
}

/** A checked class means the same to `RegExp`, which only ever sees one character at a time. */
function classOf(source: string): RegExp | undefined {
  try {
    return new RegExp(source, "u");
  } catch {
    return undefined; // A range runs backwards.
  }
}

/** Adds `body` from `least` to `most` times, and says whether that fits. */
function repeat(steps: Step[], body: Step[], least: number, most: number): boolean {
  const { length } = body;
  const isEndless = most === Infinity;
  const copies = length && (isEndless ? Math.max(least, 1) : most);
  if (steps.length + copies * length > MAX_PATTERN_SIZE) return false;
  for (let i = 0; i < copies; i++) {
    if (i >= least) steps.push([1, (copies - i) * (length + 1)]);
    for (const step of body) steps.push(step);
  }
  if (isEndless && length) steps.push([1, -length]);
  return true;
}
