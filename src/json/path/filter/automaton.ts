import { AT_END, AT_START, type Step } from "./parse_pattern.ts";

/** How many steps and moves an automaton remembers before it starts afresh. */
const MAX_REMEMBERED = 20_000;

/** All the steps that a text so far may have led to. */
interface State {
  /** Those that wait for a character or for the end. */
  waiting: number[];
  /** The answer, if no more text can change it. */
  verdict: boolean | undefined;
  matchesAtEnd: boolean;
  /** The state after each code point that was met here. */
  moves: Map<number, State>;
}

/**
 * Follows every way through a pattern at once, so a character costs one visit to each step at most.
 * It remembers the moves that it has made, and then a character costs one look-up.
 */
export class Automaton {
  #steps: Step[];
  #isWhole: boolean;
  #first: State;
  #states = new Map<string, State>();
  #remembered = 0;
  /** The round in which each step was last reached. */
  #reached: Float64Array;
  #round = 0;

  constructor(steps: Step[], isWhole: boolean) {
    this.#steps = steps;
    this.#isWhole = isWhole;
    this.#reached = new Float64Array(steps.length + 1);
    this.#first = this.#stateOf(this.#spread([0], true, false), true);
  }

  test(text: string): boolean {
    let state = this.#first;
    for (let i = 0; i < text.length && state.verdict === undefined; i++) {
      const point = text.codePointAt(i)!;
      if (point > 0xffff) i++;
      state = state.moves.get(point) ?? this.#move(state, point);
    }
    return state.verdict ?? state.matchesAtEnd;
  }

  #move(from: State, point: number): State {
    const character = String.fromCodePoint(point);
    const next = this.#isWhole ? [] : [0];
    for (const at of from.waiting) {
      const step = this.#steps[at];
      if (step instanceof RegExp ? step.test(character) : step === character) next.push(at + 1);
    }
    if (++this.#remembered > MAX_REMEMBERED) {
      this.#remembered = 0;
      this.#states.clear();
      this.#first.moves.clear();
    }
    const waiting = this.#spread(next, false, false);
    const key = String.fromCharCode(...waiting);
    let state = this.#states.get(key);
    if (!state) {
      this.#states.set(key, state = this.#stateOf(waiting, false));
      this.#remembered += waiting.length;
    }
    from.moves.set(point, state);
    return state;
  }

  #stateOf(waiting: number[], isStart: boolean): State {
    const end = this.#steps.length;
    const isFound = !this.#isWhole && waiting.includes(end);
    return {
      waiting,
      verdict: isFound || (waiting.length > 0 ? undefined : false),
      matchesAtEnd: this.#spread([...waiting], isStart, true).includes(end),
      moves: new Map(),
    };
  }

  /** Empties `pending`, and gives the steps that they lead to with no character. */
  #spread(pending: number[], isStart: boolean, isEnd: boolean): number[] {
    const round = ++this.#round;
    const waiting: number[] = [];
    while (pending.length > 0) {
      const at = pending.pop()!;
      if (this.#reached[at] === round) continue;
      this.#reached[at] = round;
      const step = this.#steps[at];
      if (Array.isArray(step)) { for (const distance of step) pending.push(at + distance); }
      else if (step === AT_START ? isStart : step === AT_END && isEnd) pending.push(at + 1);
      else if (step !== AT_START) waiting.push(at);
    }
    return waiting;
  }
}
