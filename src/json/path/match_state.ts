import { KeySet, OTHER_KEY } from "../scan/text/key_set.ts";
import { compileFilter, type Filter } from "./filter/compile_filter.ts";
import { type Goal, PICK, SELECT } from "./goal.ts";
import { indexEnd, itemsToSee, selectsItem } from "./item_selectors.ts";
import type { IndexOrSlice, Segment } from "./syntax/ast.ts";

/** A place in one path: before its segment number `step`, or at its end. */
export interface Position {
  id: number;
  goal: Goal;
  step: number;
  segment: Segment | undefined;
  next: Position | undefined;
  filters: Filter[];
}

/** A selector that depends on more than a key, and the position that it leads to. */
export interface Condition<Test> {
  test: Test;
  next: Position;
}

/** What the states of one set of paths share. */
interface Automaton {
  known: Map<string, MatchState>;
  relativeStarts: Position[];
}

/** Some paths have exponentially many states. Those past this number are made anew each time. */
const MAX_KNOWN = 4096;

/** Stands for the end of a `pick` path further out. */
const PICKED: Position = {
  id: -1,
  goal: { role: PICK, index: -1, segments: [], isRelative: false },
  step: 0,
  segment: undefined,
  next: undefined,
  filters: [],
};

/**
 * What all paths together say of one value. States are made when first reached and then reused, so
 * any number of paths cost one step a member.
 */
export class MatchState {
  readonly positions: Position[];
  /** The roles of the paths that end at this value. */
  readonly here: number = 0;
  /** The roles of the paths that go on into it. */
  readonly below: number = 0;
  /** The keys that these name. */
  readonly keys: KeySet;
  readonly filters: Condition<Filter>[] = [];
  readonly indexes: Condition<IndexOrSlice>[] = [];
  /** How many items must be counted ahead to judge one by `indexes`. */
  readonly itemsToSee: number = 0;
  /** No item from this index on is selected by `indexes`. */
  readonly indexEnd: number = 0;
  /** Whether every selector that comes next is a name. */
  readonly hasOnlyNames: boolean = true;
  /** Whether every one is a name at any depth, so that all other children look for the same. */
  readonly isSearch: boolean = true;
  #automaton: Automaton;
  #isKnown = false;
  #members: (MatchState | undefined)[] = [];
  #other: MatchState | undefined;
  #extended: Map<Position, MatchState> | undefined;
  #asResult: MatchState | undefined;
  #unselected: MatchState | undefined;

  constructor(positions: Position[], automaton: Automaton) {
    this.positions = positions;
    this.#automaton = automaton;
    const names = new Set<string>();
    for (const { segment, goal, next, filters } of positions) {
      if (!segment) this.here |= goal.role;
      else this.below |= goal.role;
      for (const test of filters) this.filters.push({ test, next: next! });
      for (const selector of segment?.selectors ?? []) {
        if (selector.kind === "name") names.add(selector.name);
        else this.hasOnlyNames = false;
        this.isSearch &&= this.hasOnlyNames && segment!.isDescendant;
        if (selector.kind !== "index" && selector.kind !== "slice") continue;
        this.indexes.push({ test: selector, next: next! });
        this.itemsToSee = Math.max(this.itemsToSee, itemsToSee(selector));
        this.indexEnd = Math.max(this.indexEnd, indexEnd(selector));
      }
    }
    this.keys = new KeySet([...names]);
  }

  /** The state of a root, for these paths. */
  static of(goals: Goal[]): MatchState {
    let id = 0;
    const starts = goals.map((goal) => {
      let next: Position | undefined;
      for (let step = goal.segments.length; step >= 0; step--) {
        const segment = goal.segments[step];
        const filters = (segment?.selectors ?? [])
          .flatMap((selector) => selector.kind === "filter" ? [compileFilter(selector.test)] : []);
        next = { id: id++, goal, step, segment, next, filters };
      }
      return next!;
    });
    const relativeStarts = starts.filter(({ goal }) => goal.isRelative);
    const absolute = starts.filter(({ goal }) => !goal.isRelative);
    return new MatchState(absolute, { known: new Map(), relativeStarts });
  }

  /** Whether a child's state depends on more than its key. */
  get hasConditions(): boolean {
    return this.filters.length > 0 || this.indexes.length > 0;
  }

  /** Whether it depends on no more than its key or its index. */
  get isByStep(): boolean {
    return this.filters.length === 0 && this.itemsToSee === 0;
  }

  /** The state of an item, or of a member whose key is not among `keys`, before any condition. */
  get other(): MatchState {
    if (this.#other) return this.#other;
    const state = this.#follow(undefined);
    return state.#isKnown ? this.#other = state : state;
  }

  /** The state of the member whose key has this index among `keys`, before any condition. */
  member(index: number): MatchState {
    if (index === OTHER_KEY) return this.other;
    const known = this.#members[index];
    if (known) return known;
    const state = this.#follow(this.keys.names[index]!.text);
    return state.#isKnown ? this.#members[index] = state : state;
  }

  /** The state of the item at `index`, given `isByStep`. */
  item(index: number): MatchState {
    const { indexes } = this;
    let state = this.other;
    if (index >= this.indexEnd) return state;
    for (const { test, next } of indexes) if (selectsItem(test, index, 1)) state = state.with(next);
    return state;
  }

  /** This state, and the position that a condition has led to. */
  with(position: Position): MatchState {
    const known = this.#extended?.get(position);
    if (known) return known;
    const state = this.#stateOf([...this.positions, position]);
    if (state.#isKnown) (this.#extended ??= new Map()).set(position, state);
    return state;
  }

  /** This state at a selected value, from which the relative paths start afresh. */
  get asResult(): MatchState {
    return this.#asResult ??= this.#stateOf([
      ...this.positions.filter(({ goal }) => !goal.isRelative),
      ...this.#automaton.relativeStarts,
    ]);
  }

  /** This state with no path that selects. */
  get unselected(): MatchState {
    return this.#unselected ??= this.#stateOf(
      this.positions.filter(({ goal }) => goal.role !== SELECT),
    );
  }

  /** This state at a value that `pick` keeps whole. */
  get asPicked(): MatchState {
    return this.with(PICKED);
  }

  /** The indexes of the paths of `role` that end here, in order. */
  ending(role: number): number[] {
    return this.positions.filter(({ segment, goal }) => !segment && goal.role === role)
      .map(({ goal }) => goal.index);
  }

  /** The state of the child at `step`, or `undefined` if the step alone can't tell. */
  child(step: string | number): MatchState | undefined {
    if (this.filters.length > 0) return undefined;
    if (typeof step === "string") {
      return this.member(this.keys.names.findIndex(({ text }) => text === step));
    }
    return this.isByStep ? this.item(step) : undefined;
  }

  #follow(key: string | undefined): MatchState {
    const reached: Position[] = [];
    for (const position of this.positions) {
      const { segment, next } = position;
      if (segment?.isDescendant) reached.push(position);
      const selects = segment?.selectors.some((selector) =>
        selector.kind === "wildcard" || (selector.kind === "name" && selector.name === key)
      );
      if (selects) reached.push(next!);
    }
    return this.#stateOf(reached);
  }

  #stateOf(reached: Position[]): MatchState {
    const positions = [...new Set(reached)].sort((a, b) => a.id - b.id);
    const { known } = this.#automaton;
    const key = positions.map(({ id }) => id).join();
    let state = known.get(key);
    if (state) return state;
    state = new MatchState(positions, this.#automaton);
    state.#isKnown = known.size < MAX_KNOWN;
    if (state.#isKnown) known.set(key, state);
    return state;
  }
}
