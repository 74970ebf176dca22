import { parseJsonPath, type Selector } from "./json_path.ts";
import type { Converter } from "./options.ts";

/** A place in one path: the selector that comes next, or else what the path is for. */
interface Position {
  id: number;
  selector: Selector | undefined;
  next: Position | undefined;
  converter: Converter | undefined;
}

/**
 * What all paths together say of one value. States are made when first reached and then reused, so
 * any number of paths cost one lookup a member.
 */
export class MatchState {
  readonly isSelected: boolean = false;
  readonly converter: Converter | undefined = undefined;
  /** Whether a path goes on into this value. */
  readonly isLive: boolean = false;
  /** Whether it matters which key a member has. */
  readonly usesKeys: boolean = false;
  /** Whether it matters which index an item has. */
  readonly usesIndexes: boolean = false;
  #positions: Position[];
  #known: Map<string, MatchState>;
  /** Has an entry for each key and index that a path names. */
  #named: Map<string | number, MatchState | undefined> | undefined;
  #other: MatchState | undefined;

  constructor(positions: Position[], known: Map<string, MatchState>) {
    this.#positions = positions;
    this.#known = known;
    for (const { selector, converter } of positions) {
      if (!selector) {
        this.isSelected ||= !converter;
        this.converter ??= converter;
        continue;
      }
      this.isLive = true;
      this.usesKeys ||= typeof selector.name === "string";
      this.usesIndexes ||= typeof selector.name === "number";
      if (selector.name !== undefined) (this.#named ??= new Map()).set(selector.name, undefined);
    }
  }

  /** The state of the member with this key or index. */
  child(step: string | number): MatchState {
    const named = this.#named;
    if (!named?.has(step)) return this.#other ??= this.#follow(undefined);
    let state = named.get(step);
    if (!state) named.set(step, state = this.#follow(step));
    return state;
  }

  #follow(step: string | number | undefined): MatchState {
    const reached: Position[] = [];
    const add = (position: Position): unknown =>
      reached.includes(position) || reached.push(position);
    for (const position of this.#positions) {
      const { selector, next } = position;
      if (selector?.isDescendant) add(position);
      if (selector && (selector.name === undefined || selector.name === step)) add(next!);
    }
    reached.sort((a, b) => a.id - b.id);
    const key = reached.map(({ id }) => id).join();
    let state = this.#known.get(key);
    if (!state) this.#known.set(key, state = new MatchState(reached, this.#known));
    return state;
  }
}

const MAX_RECENT = 64;
const NO_PATH = {};

/** Compiling a path costs as much as reading a small document, and a program has only a few. */
const recent = /* @__PURE__ */ new Map<unknown, MatchState>();

/** The state of the root, for these paths to select and these converters, in order of precedence. */
export function compilePaths(
  paths: readonly string[],
  converters: [string, Converter][],
): MatchState {
  if (paths.length > 1 || converters.length > 0) return compileAll(paths, converters);
  const key = paths.length === 0 ? NO_PATH : paths[0];
  let root = recent.get(key);
  if (!root) {
    if (recent.size >= MAX_RECENT) recent.clear();
    recent.set(key, root = compileAll(paths, converters));
  }
  return root;
}

function compileAll(paths: readonly string[], converters: [string, Converter][]): MatchState {
  let id = 0;
  const compile = (path: string, converter?: Converter): Position =>
    parseJsonPath(path).reduceRight<Position>(
      (next, selector) => ({ id: id++, selector, next, converter: undefined }),
      { id: id++, selector: undefined, next: undefined, converter },
    );
  const starts = paths.map((path) => compile(path));
  for (const [path, converter] of converters) starts.push(compile(path, converter));
  return new MatchState(starts, new Map());
}
