import { describe } from "../../bytes/arguments.ts";
import { fixedLimitError } from "./filter/work_limit.ts";
import { CONVERT, type Goal, OMIT, PICK, REPLACE, SELECT, SET } from "./goal.ts";
import { MatchState } from "./match_state.ts";
import { canMatchInside } from "./overlap.ts";
import { parsePath, parseRulePath, parseWhere } from "./syntax/parse_path.ts";

/**
 * What to keep of each result, and what to change. A path with no `$` is relative to the result.
 */
export interface Rules {
  /** Keeps only these paths: `pick: ["a.b"]` turns `{a: {b: 1, c: 2}, d: 3}` into `{a: {b: 1}}`. */
  pick?: readonly string[];
  /**
   * Drops the members and items at these paths. Their syntax is checked, but they are never built
   * or kept in memory.
   */
  omit?: readonly string[];
  /**
   * Functions by path. Each gets the value at its path, and returns or resolves to the value to use
   * instead. `undefined` drops the member or item.
   */
  replace?: Record<
    string,
    { replace(value: unknown, at: { path: (string | number)[] }): unknown }["replace"]
  >;
}

/**
 * A converter or a `replace` function. It is declared as a method so that TypeScript accepts a
 * function with narrower parameter types.
 */
export type Handler = { call(first: unknown, at: object): unknown }["call"];

/** All paths of one call, ready to be matched together. */
export interface Plan {
  root: MatchState;
  /** The paths that select, as they were written. */
  paths: readonly string[];
  converters: Handler[];
  replacers: Handler[];
  /** The entries of `set`. */
  sets: { path: string; value: unknown }[];
  isPicking: boolean;
  /** Whether there is any `pick`, `omit`, `replace` or `set`. */
  hasRules: boolean;
}

/** The most paths in one plan, of all roles together. */
const MAX_PATHS = 100_000;
const MAX_RECENT = 128;
/** The most characters in all keys of `recent`. This bounds the memory of the cached states. */
const MAX_RECENT_SIZE = 2 ** 19;

/**
 * Caches the root states of recent plans, since compiling costs as much as reading a small
 * document. A key is either a single path or a JSON array of all paths and `where`. The two forms
 * can't collide, because a single path begins with `$`.
 */
const recent = /* @__PURE__ */ new Map<string, MatchState>();
let recentSize = 0;

type OptionPaths = [option: string, role: number, paths: readonly string[]];

/**
 * Checks and compiles the selecting `paths`, and the rules and converters in `options`. `where` and
 * `set` are passed separately, because only some of the public functions accept them.
 */
export function compilePlan(
  paths: readonly string[],
  options: Rules & { converters?: Record<string, Handler> | undefined },
  extras?: { where?: string | undefined; set?: Record<string, unknown> | undefined },
): Plan {
  const [path] = paths;
  const where = extras?.where, set = extras?.set;
  // A shortcut for the common case of one path and no options. It saves building a cache key.
  const isSinglePath = paths.length === 1 && typeof path === "string" && path[0] === "$" &&
    options.pick === undefined && options.omit === undefined && options.replace === undefined &&
    options.converters === undefined && where === undefined && set === undefined;
  if (isSinglePath) {
    return {
      root: recent.get(path) ?? compileAndCache(path, paths, []),
      paths,
      converters: [],
      replacers: [],
      sets: [],
      isPicking: false,
      hasRules: false,
    };
  }
  const converters = handlerEntries("The converter", options.converters);
  const replacers = handlerEntries("The replacement", options.replace);
  const pick = pathList("pick", options.pick), omit = pathList("omit", options.omit);
  if (set !== undefined && !isRecord(set)) {
    throw new TypeError(`set must be an object of values by path, got ${describe(set)}`);
  }
  if (where !== undefined && typeof where !== "string") {
    throw new TypeError(`where must be a string such as "@.id == 1", got ${describe(where)}`);
  }
  const sets = Object.entries(set ?? {});
  const lists: OptionPaths[] = [
    ["converters", CONVERT, converters.map(([path]) => path)],
    ["pick", PICK, pick],
    ["omit", OMIT, omit],
    ["replace", REPLACE, replacers.map(([path]) => path)],
    ["set", SET, sets.map(([path]) => path)],
  ];
  if (lists.reduce((count, [, , list]) => count + list.length, paths.length) > MAX_PATHS) {
    throw fixedLimitError("The number of paths", MAX_PATHS, "join names, as in ['a','b']");
  }
  const isPicking = options.pick !== undefined;
  const key = JSON.stringify([paths, lists, where]);
  return {
    root: recent.get(key) ?? compileAndCache(key, paths, lists, where),
    paths,
    converters: converters.map(([, converter]) => converter),
    replacers: replacers.map(([, replacer]) => replacer),
    sets: sets.map(([path, value]) => ({ path, value })),
    isPicking,
    hasRules: isPicking || omit.length + replacers.length + sets.length > 0,
  };
}

function compileAndCache(
  key: string,
  paths: readonly string[],
  lists: OptionPaths[],
  where?: string,
): MatchState {
  const root = MatchState.of(
    toGoals(paths, lists),
    where === undefined ? where : parseWhere(where),
  );
  if (recent.size >= MAX_RECENT || (recentSize += key.length) > MAX_RECENT_SIZE) {
    recent.clear();
    recentSize = key.length;
  }
  recent.set(key, root);
  return root;
}

/** Whether `value` can be read with `Object.entries`. A `Map` or a promise would look empty. */
export function isRecord(value: unknown): boolean {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value) &&
    !(value instanceof Promise);
}

function pathList(name: string, paths: readonly string[] = []): readonly string[] {
  if (Array.isArray(paths)) return paths;
  throw new TypeError(`${name} must be an array of paths, got ${describe(paths)}`);
}

function handlerEntries(what: string, byPath: Record<string, Handler> = {}): [string, Handler][] {
  if (!isRecord(byPath)) {
    throw new TypeError(`${what}s must be an object of functions by path, got ${describe(byPath)}`);
  }
  const entries = Object.entries(byPath);
  for (const [path, handler] of entries) {
    if (typeof handler === "function") continue;
    throw new TypeError(`${what} for ${path} must be a function, got ${describe(handler)}`);
  }
  return entries;
}

/** Parses all paths. Throws if a rule's path can never match inside a selected value. */
function toGoals(paths: readonly string[], lists: OptionPaths[]): Goal[] {
  const selections = Array.from(paths, (path, index) => absoluteGoal(SELECT, index, path));
  const goals = [...selections];
  for (const [option, role, list] of lists) {
    for (const [index, path] of list.entries()) {
      // With no selecting paths, as in a `JsonReader`, a converter's path must be absolute.
      const goal = role === CONVERT && selections.length === 0
        ? absoluteGoal(role, index, path)
        : { role, index, ...parseRulePath(path) };
      goals.push(goal);
      if (role === CONVERT || goal.isRelative) continue;
      const isInside = ({ segments }: Goal) =>
        canMatchInside(segments, goal.segments, role === OMIT);
      if (selections.some(isInside)) continue;
      throw new TypeError(
        `The ${option} path ${describe(path)} can never match inside what is selected, ` +
          `${paths.join(" or ")}: a path that begins with "$" leads from the root, ` +
          "and one without it from each result",
      );
    }
  }
  return goals;
}

function absoluteGoal(role: number, index: number, path: string): Goal {
  return { role, index, segments: parsePath(path), isRelative: false };
}
