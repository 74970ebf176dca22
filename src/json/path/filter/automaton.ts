import type { PatternStep } from "../syntax/parse_pattern.ts";
import type { WorkMeter } from "./work_limit.ts";

// An automaton caches its states and its moves (the transitions between states). It clears the
// cache when the size exceeds `MAX_CACHE_SIZE`, or an equal share of `MAX_TOTAL_CACHE_SIZE` among
// all patterns. Each cached move has size 1.
const MAX_CACHE_SIZE = 20_000;
const MAX_TOTAL_CACHE_SIZE = 2 ** 20;
/** The size of a cached state, not counting its `steps`. */
const STATE_SIZE = 8;
/** What following one step without the cache adds to `WorkMeter.workSincePause`. */
const STEP_WORK = 64;

/** A state of the DFA: the set of pattern steps that the text read so far can lead to. */
interface State {
  /** The indexes of the next steps. Choices and anchors among them are not yet followed. */
  steps: number[];
  /** The class of the last character (see {@link anchorClassOf}), or "" at the start. */
  previous: string;
  /** The answer, if no further text can change it. */
  result: boolean | undefined;
  matchesAtEnd: boolean | undefined;
  /** The next state, for each code point that has been seen here. */
  moves: Map<number, State>;
}

/**
 * Runs a pattern without backtracking, as a DFA that is built on demand. Computing a new move
 * visits each step of the pattern at most once. A cached move costs one look-up.
 */
export class Automaton {
  #steps: PatternStep[];
  #isWhole: boolean;
  #hasAnchors: boolean;
  #meter: WorkMeter;
  #first = newState([0], "");
  #states = new Map<string, State>();
  #cacheSize = 0;
  /** For each step, the number of the `#expand` call that last visited it. */
  #lastVisits: Float64Array;
  #visit = 0;

  /** With `isWhole` the pattern must match all of a text, and otherwise any part of it. */
  constructor(steps: PatternStep[], isWhole: boolean, meter: WorkMeter) {
    this.#steps = steps;
    this.#isWhole = isWhole;
    this.#hasAnchors = steps.some(isAnchor);
    this.#meter = meter;
    this.#lastVisits = new Float64Array(steps.length + 1);
  }

  get size(): number {
    return this.#steps.length;
  }

  test(text: string): boolean {
    let state = this.#first;
    for (let i = 0; i < text.length && state.result === undefined; i++) {
      const point = text.codePointAt(i)!;
      if (point > 0xffff) i++;
      state = state.moves.get(point) ?? this.#move(state, point);
    }
    return state.result ??
      (state.matchesAtEnd ??= this.#expand(state, "").includes(this.#steps.length));
  }

  #move(from: State, point: number): State {
    const character = String.fromCodePoint(point);
    const next = this.#isWhole ? [] : [0];
    let isFound = false;
    for (const at of this.#expand(from, character)) {
      const step = this.#steps[at];
      if (step instanceof RegExp ? step.test(character) : step === character) next.push(at + 1);
      isFound ||= step === undefined && !this.#isWhole;
    }
    const share = MAX_TOTAL_CACHE_SIZE / this.#meter.patternCount;
    if (++this.#cacheSize > Math.min(share, MAX_CACHE_SIZE)) {
      this.#cacheSize = 0;
      this.#states.clear();
      this.#first.moves.clear();
    }
    const previous = this.#hasAnchors ? anchorClassOf(character) : " ";
    const key = isFound ? "" : previous + String.fromCharCode(...next);
    let state = this.#states.get(key);
    if (!state) {
      this.#states.set(key, state = newState(next, previous));
      if (isFound || next.length === 0) state.result = isFound;
      this.#cacheSize += STATE_SIZE + next.length;
    }
    from.moves.set(point, state);
    return state;
  }

  /**
   * Follows a state's choices and anchors, and returns the steps that they lead to. `character` is
   * the next character of the text, or "" at its end.
   */
  #expand({ steps, previous }: State, character: string): number[] {
    const visit = ++this.#visit;
    const pending = [...steps];
    const expanded: number[] = [];
    while (pending.length > 0) {
      const at = pending.pop()!;
      if (this.#lastVisits[at] === visit) continue;
      this.#lastVisits[at] = visit;
      this.#meter.workSincePause += STEP_WORK;
      const step = this.#steps[at];
      if (Array.isArray(step)) { for (const distance of step) pending.push(at + distance); }
      else if (isAnchor(step)) {
        step.anchor.lastIndex = previous.length;
        if (step.anchor.test(previous + character)) pending.push(at + 1);
      } else expanded.push(at);
    }
    return expanded;
  }
}

function isAnchor(step: PatternStep | undefined): step is { anchor: RegExp } {
  return typeof step === "object" && "anchor" in step;
}

function newState(steps: number[], previous: string): State {
  return { steps, previous, result: undefined, matchesAtEnd: undefined, moves: new Map() };
}

/**
 * Sorts `character` into one of four classes, and returns a character that stands for the class.
 * `^`, `$`, `\b` and `\B` treat all characters of a class alike. A state stores only the class of
 * the previous character, so that there are fewer states.
 */
function anchorClassOf(character: string): string {
  if (/\w/.test(character)) return "a";
  // U+017F and U+212A are word characters only under the flag `i`.
  if (/[\u017f\u212a]/.test(character)) return "\u017f";
  return /./.test(character) ? " " : "\n";
}
