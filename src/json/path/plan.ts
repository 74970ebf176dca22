import { describe } from "../../bytes/arguments.ts";
import { fixedLimitError } from "./filter/work_limit.ts";
import { CONVERT, type Goal, OMIT, PICK, REPLACE, SELECT, SET } from "./goal.ts";
import { MatchState } from "./match_state.ts";
import { canMatchInside } from "./overlap.ts";
import { parsePath, parseRulePath, parseWhere } from "./syntax/parse_path.ts";

/** What to keep of each result, and what to change. A path with no `$` is relative to the result. */
export interface Rules {
  /** Keeps only these paths: `pick: ["a.b"]` turns `{a: {b: 1, c: 2}, d: 3}` into `{a: {b: 1}}`. */
  pick?: readonly string[];
  /** Drops the members and items at these paths. They are checked, but never built or held. */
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

/** A converter or a `replace` function. */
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
  /** Whether `pick` is set. */
  isPicking: boolean;
  /** Whether there is any `pick`, `omit`, `replace` or `set`. */
  hasRules: boolean;
}

/** The most paths in one plan, of all roles together. */
const MAX_PATHS = 100_000;
const MAX_RECENT = 64;
/** The most characters in the keys of the recent plans, which bounds their memory. */
const MAX_RECENT_SIZE = 2 ** 19;
const RULE_NAMES: Record<number, string> = {
  [PICK]: "pick",
  [OMIT]: "omit",
  [REPLACE]: "replace",
  [SET]: "set",
};

/** Compiling a path costs as much as reading a small document, so recent results are reused. */
const recent = /* @__PURE__ */ new Map<string, MatchState>();
/** A second cache for the common case of one path and no rule, which saves building a key. */
const recentSingle = /* @__PURE__ */ new Map<string, MatchState>();
let recentSize = 0;

type PathsByRole = [role: number, paths: readonly string[]][];

/**
 * Checks and compiles the `paths` that select, and the rules and converters in `options`. `where`
 * and `set` come separately, because only some calls take them.
 */
export function compilePlan(
  paths: readonly string[],
  options: Rules & { converters?: Record<string, Handler> | undefined },
  extras?: { where?: string | undefined; set?: Record<string, unknown> | undefined },
): Plan {
  const [path] = paths;
  const where = extras?.where, set = extras?.set;
  const isSingle = paths.length === 1 && typeof path === "string" && options.pick === undefined &&
    options.omit === undefined && options.replace === undefined &&
    options.converters === undefined && where === undefined && set === undefined;
  if (isSingle) {
    const root = recentSingle.get(path) ?? compileAndCache(recentSingle, path, [[SELECT, paths]]);
    return {
      root,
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
  const lists: PathsByRole = [
    [SELECT, paths],
    [CONVERT, converters.map(([path]) => path)],
    [PICK, pick],
    [OMIT, omit],
    [REPLACE, replacers.map(([path]) => path)],
    [SET, sets.map(([path]) => path)],
  ];
  if (lists.reduce((count, [, { length }]) => count + length, 0) > MAX_PATHS) {
    throw fixedLimitError("The number of paths", MAX_PATHS, "join names, as in ['a','b']");
  }
  const isPicking = options.pick !== undefined;
  const key = JSON.stringify([lists, where]);
  return {
    root: recent.get(key) ?? compileAndCache(recent, key, lists, where),
    paths,
    converters: converters.map(([, converter]) => converter),
    replacers: replacers.map(([, replacer]) => replacer),
    sets: sets.map(([path, value]) => ({ path, value })),
    isPicking,
    hasRules: isPicking || omit.length + replacers.length + sets.length > 0,
  };
}

function compileAndCache(
  cache: Map<string, MatchState>,
  key: string,
  lists: PathsByRole,
  where?: string,
): MatchState {
  const root = MatchState.of(toGoals(lists), where === undefined ? where : parseWhere(where));
  if (cache.size >= MAX_RECENT || (recentSize += key.length) > MAX_RECENT_SIZE) {
    recent.clear();
    recentSingle.clear();
    recentSize = key.length;
  }
  cache.set(key, root);
  return root;
}

/** Whether `value` can be read by its keys. A `Map` or a promise would seem to be empty. */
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

function toGoals(lists: PathsByRole): Goal[] {
  const goals: Goal[] = [];
  for (const [role, paths] of lists) {
    const selections = goals.filter((goal) => goal.role === SELECT);
    for (const [index, path] of paths.entries()) {
      const isRule = role !== SELECT && (role !== CONVERT || selections.length > 0);
      const parsed = isRule
        ? parseRulePath(path)
        : { segments: parsePath(path), isRelative: false };
      goals.push({ role, index, ...parsed });
      if (!(role in RULE_NAMES) || parsed.isRelative) continue;
      const isInside = selections.some(({ segments }) =>
        canMatchInside(segments, parsed.segments, role === OMIT)
      );
      if (isInside) continue;
      throw new TypeError(
        `The ${RULE_NAMES[role]} path ${describe(path)} can never match inside what is selected, ` +
          `${lists[0]![1].join(" or ")}: a path that begins with "$" leads from the root, ` +
          "and one without it from each result",
      );
    }
  }
  return goals;
}
