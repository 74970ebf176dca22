import { KeySet, OTHER_KEY } from "../scan/text/key_set.ts";
import { CandidateFilter } from "./filter/candidate_filter.ts";
import { WorkMeter } from "./filter/work_limit.ts";
import { type Goal, SELECT } from "./goal.ts";
import { indexEnd, itemsToSee, selectsItem } from "./item_selectors.ts";
import { buildTrees, type Condition, PathNode, type PathStep } from "./path_tree.ts";
import type { Expression, IndexOrSlice } from "./syntax/ast.ts";

/**
 * The capacity of the state cache. It is limited because some paths have exponentially many states.
 * A state that does not fit is built again at each use.
 */
const CACHE_ROOM = 2 ** 19;
/** The cache room that a state takes, not counting its lists. */
const STATE_SIZE = 16;
/** What creating one list entry in a state adds to `WorkMeter.workSincePause`. */
const ENTRY_WORK = 64;
/** A state with more names than this uses the shared `allKeys` instead of building a `KeySet`. */
const MAX_OWN_NAMES = 8;
// The limits for `canSkipMatcher`: on a state's nodes plus slices, and on the work since the last
// pause.
const MAX_SIZE_WITHOUT_PAUSE = 32;
const MAX_WORK_WITHOUT_PAUSE = 2 ** 20;

/** An item's state is cached if its index is below this. That covers tuples such as `[x, y]`. */
const CACHED_ITEMS = 16;

/** A marker node. It is added to the state of a selected value that has failed the `where` test. */
const REJECTED = /* @__PURE__ */ new PathNode(-1, 0, false, false);

/** What all states of one set of paths share. */
export class PathSet extends WorkMeter {
  /** The roots of the path trees: see path_tree.ts. */
  readonly roots: PathNode[];
  /** The test that each selected value must pass. */
  readonly where: CandidateFilter | undefined;
  /** The states that are kept for reuse, by the ids of their nodes. */
  readonly cache: Map<string, MatchState> = new Map();
  /** How much more the cache may hold. The unit is the memory of one list entry. */
  cacheRoom: number = CACHE_ROOM;
  #goals: Goal[];
  #allKeys: KeySet | undefined;

  constructor(goals: Goal[], where: Expression | undefined) {
    super();
    this.#goals = goals;
    this.roots = buildTrees(goals, this);
    this.where = where && new CandidateFilter(where, this);
  }

  /** Every name in the paths. */
  get allKeys(): KeySet {
    return this.#allKeys ??= keysOf(
      this.#goals.flatMap(({ segments }) => segments).flatMap(({ selectors }) => selectors)
        .flatMap((selector) => selector.kind === "name" ? selector.name : []),
    );
  }

  /** Takes `size` from `cacheRoom`. Returns false, and takes nothing, if too little is left. */
  reserve(size: number): boolean {
    const hasRoom = this.cacheRoom >= size;
    if (hasRoom) this.cacheRoom -= size;
    return hasRoom;
  }
}

/**
 * A state of the automaton that matches all paths together. It is the set of path tree nodes that
 * are reached by following the keys and indexes from the root to a value. States are made when
 * first reached and then reused, so a member costs one look-up however many paths there are.
 */
export class MatchState {
  readonly paths: PathSet;
  /** The roles of the paths that end at this value. */
  readonly here: number = 0;
  /** The roles of the paths that continue inside this value. */
  readonly below: number = 0;
  /**
   * The member names that the paths select next. If there are many, this may be `paths.allKeys`,
   * which also contains names that don't matter in this state.
   */
  readonly keys: KeySet;
  readonly filters: Condition<CandidateFilter>[] = [];
  readonly slices: Condition<IndexOrSlice>[] = [];
  /** How many items must be counted ahead before an item can be tested against `slices`. */
  readonly itemsToSee: number = 0;
  /** No index or slice selects an item from this index on. */
  readonly indexEnd: number = 0;
  /** Whether any path's next selector is an index, a slice or a filter. */
  readonly hasConditions: boolean = false;
  /** Whether every selector that comes next is a name. */
  readonly hasOnlyNames: boolean = true;
  /** Whether every next selector is a `..name`, so that the same names matter at every depth. */
  readonly hasOnlyDescendantNames: boolean = true;
  #nodes: PathNode[];
  #isCached = false;
  #members: (MatchState | undefined)[] = [];
  #items: (MatchState | undefined)[] | undefined;
  #anyChild: MatchState | undefined;
  #extended: Map<PathNode, MatchState> | undefined;
  #withRelativePaths: MatchState | undefined;
  #unselected: MatchState | undefined;
  #positions: PathStep[] | undefined;

  constructor(nodes: PathNode[], paths: PathSet) {
    this.#nodes = nodes;
    this.paths = paths;
    const keySets: KeySet[] = [];
    let nameCount = 0;
    for (const { role, ends, edges, isDescendant } of nodes) {
      if (ends) this.here |= role;
      if (!edges) continue;
      this.below |= role;
      if (edges.keys.names.length > 0) keySets.push(edges.keys);
      nameCount += edges.keys.names.length;
      this.indexEnd = Math.max(this.indexEnd, edges.indexEnd);
      for (const filter of edges.filters) this.filters.push(filter);
      for (const slice of edges.slices) {
        this.slices.push(slice);
        this.itemsToSee = Math.max(this.itemsToSee, itemsToSee(slice.test));
        this.indexEnd = Math.max(this.indexEnd, indexEnd(slice.test));
      }
      this.hasConditions ||= edges.indexEnd + edges.filters.length + edges.slices.length > 0;
      this.hasOnlyNames &&= !this.hasConditions && edges.wildcards.length === 0;
      this.hasOnlyDescendantNames &&= this.hasOnlyNames && isDescendant;
    }
    if (nodes[0] === REJECTED) this.here &= ~SELECT;
    this.keys = keySets.length === 1
      ? keySets[0]!
      : nameCount > MAX_OWN_NAMES
      ? paths.allKeys
      : keysOf(keySets.flatMap(({ names }) => names.map(({ text }) => text)));
  }

  /** The state of a root value. */
  static of(goals: Goal[], where?: Expression): MatchState {
    const paths = new PathSet(goals, where);
    return new MatchState([], paths).withAll(paths.roots.filter(({ isRelative }) => !isRelative));
  }

  /**
   * Whether a caller may get the children's states directly from `member` and `item`. If not, it
   * must use a `Matcher`, which can run filters, count items, and pause during long work.
   */
  get canSkipMatcher(): boolean {
    return this.filters.length === 0 && this.itemsToSee === 0 &&
      this.#nodes.length + this.slices.length <= MAX_SIZE_WITHOUT_PAUSE &&
      this.paths.workSincePause <= MAX_WORK_WITHOUT_PAUSE;
  }

  /** The state of a child that no name, index or filter selects. Only `*` and `..` lead to it. */
  get anyChild(): MatchState {
    return this.#anyChild ??= this.#follow(undefined);
  }

  /** The state of the member whose key is `keys.names[index]`. Filters are not applied. */
  member(index: number): MatchState {
    if (index === OTHER_KEY) return this.anyChild;
    const cached = this.#members[index];
    if (cached) return cached;
    const state = this.#follow(this.keys.names[index]!.text);
    const growth = Math.max(index + 1 - this.#members.length, 0);
    return this.#reserveLink(state, growth) ? this.#members[index] = state : state;
  }

  /** The state of the item at `index`. Valid only if `filters` is empty and `itemsToSee` is 0. */
  item(index: number): MatchState {
    if (index >= this.indexEnd) return this.anyChild;
    const cached = this.#items?.[index];
    if (cached) return cached;
    const reached: PathNode[] = [];
    this.followIndex(index, 1, reached);
    const state = this.anyChild.withAll(reached);
    if (index < CACHED_ITEMS && this.#reserveLink(state)) (this.#items ??= [])[index] = state;
    return state;
  }

  /**
   * Adds to `reached` the next node of each index or slice selector that selects the item at
   * `index`. `remaining` is the number of items from `index` on, and need not be counted past
   * `itemsToSee`.
   */
  followIndex(index: number, remaining: number, reached: PathNode[]): void {
    const { slices } = this;
    for (const { edges } of this.#nodes) {
      const nodes = edges && index < edges.indexEnd && edges.byKey.get(index);
      if (nodes) { for (const next of nodes) reached.push(next); }
    }
    for (const { test, next } of slices) {
      if (selectsItem(test, index, remaining)) reached.push(next);
    }
    this.paths.workSincePause += 8 * (this.#nodes.length + slices.length);
  }

  /** The state of the child with this name or index. `undefined` if only a `Matcher` can tell. */
  child(key: string | number): MatchState | undefined {
    if (this.filters.length > 0) return undefined;
    if (typeof key === "string") return this.#follow(key);
    return this.itemsToSee === 0 ? this.item(key) : undefined;
  }

  /** This state with the nodes in `reached` added. `reached` is left empty. */
  withAll(reached: PathNode[]): MatchState {
    // Add many nodes at once, since adding them one by one would create too many states in between.
    // Add a few nodes one by one, since `#with` caches its result.
    if (reached.length > 4) return this.#stateOf(this.#nodes.concat(reached.splice(0)));
    return reached.length > 0 ? this.#with(reached.pop()!).withAll(reached) : this;
  }

  /**
   * A copy of this state in which the relative paths, such as `pick: ["a.b"]`, start at this value.
   * Relative paths that started at an outer selected value are removed.
   */
  get withRelativePaths(): MatchState {
    return this.#withRelativePaths ??= this.#stateOf([
      ...this.#nodes.filter(({ isRelative }) => !isRelative),
      ...this.paths.roots.filter(({ isRelative }) => isRelative),
    ]);
  }

  /** This state without the paths of role `SELECT`. */
  get unselected(): MatchState {
    return this.#unselected ??= this.#stateOf(this.#nodes.filter(({ role }) => role !== SELECT));
  }

  /** This state for a value that has failed `where`: not selected, but still searched inside. */
  get asRejected(): MatchState {
    return this.#with(REJECTED);
  }

  /** The indexes of the paths of `role` that end here, in ascending order. */
  ending(role: number): number[] {
    return this.#nodes.flatMap((node) => node.role === role && node.ends || [])
      .sort((a, b) => a - b);
  }

  /** How far each selecting path has matched at this value, in the order of the paths. */
  get positions(): PathStep[] {
    if (this.#positions) return this.#positions;
    const positions = this.positionsOf(({ role }) => role === SELECT);
    if (this.paths.reserve(positions.length)) this.#positions = positions;
    return positions;
  }

  /** The `positions` of all nodes that pass `isWanted`, in the order of the paths. */
  positionsOf(isWanted: (node: PathNode) => boolean): PathStep[] {
    return this.#nodes.flatMap((node) => isWanted(node) && node.positions || [])
      .sort((a, b) => a.goal.index - b.goal.index || a.step - b.step);
  }

  #with(node: PathNode): MatchState {
    const cached = this.#extended?.get(node);
    if (cached) return cached;
    const state = this.#stateOf([...this.#nodes, node]);
    if (this.#reserveLink(state)) (this.#extended ??= new Map()).set(node, state);
    return state;
  }

  #follow(name: string | undefined): MatchState {
    const reached: PathNode[] = [];
    for (const node of this.#nodes) {
      const { edges } = node;
      if (!edges) continue;
      if (node.isDescendant) reached.push(node);
      for (const next of edges.wildcards) reached.push(next);
      if (name === undefined) continue;
      for (const next of edges.byKey.get(name) ?? []) reached.push(next);
    }
    return this.#stateOf(reached);
  }

  /** Finds or creates the state for the nodes in `reached`. Modifies `reached`. */
  #stateOf(reached: PathNode[]): MatchState {
    const { paths } = this;
    for (const { descendants } of reached) if (descendants) reached.push(descendants);
    // Drop duplicates, and nodes whose only purpose is to lead to their `descendants` node. That
    // way, equal states get equal cache keys.
    const nodes = reached.sort((a, b) => a.id - b.id).filter((node, at) =>
      node !== reached[at - 1] && (node.ends || node.edges || !node.descendants)
    );
    paths.workSincePause += (STATE_SIZE + reached.length) * ENTRY_WORK;
    const current = this.#nodes;
    if (nodes.length === current.length && nodes.every((node, at) => node === current[at])) {
      return this;
    }
    const key = nodes.map(({ id }) => id).join();
    let state = paths.cache.get(key);
    if (state) return state;
    state = new MatchState(nodes, paths);
    const size = STATE_SIZE + nodes.length + state.filters.length + state.slices.length +
      4 * Math.min(state.keys.names.length, MAX_OWN_NAMES);
    paths.workSincePause += size * ENTRY_WORK;
    state.#isCached = paths.reserve(size);
    if (state.#isCached) paths.cache.set(key, state);
    return state;
  }

  /**
   * Reserves cache room for a reference to `state`, and returns whether the reference may be
   * stored. An uncached state must not be referenced, because that would keep it in memory.
   */
  #reserveLink(state: MatchState, size = 4): boolean {
    return state.#isCached && this.paths.reserve(size);
  }
}

function keysOf(names: string[]): KeySet {
  return new KeySet([...new Set(names)]);
}
