import { describe } from "../../bytes/arguments.ts";
import { CONVERT, type Goal, OMIT, PICK, REPLACE, SELECT } from "./goal.ts";
import { MatchState } from "./match_state.ts";
import { canMatchInside } from "./overlap.ts";
import { parsePath, parseRulePath } from "./syntax/parse_path.ts";

/** What to keep of each result, and what to change. A path with no `$` is relative to the result. */
export interface Rules {
  /** Keeps the values at these paths, the containers around them and the result's own. */
  pick?: readonly string[];
  /** Drops the members and items at these paths. They are checked, but never built or held. */
  omit?: readonly string[];
  /** By path: gets the built value, and returns or resolves to another. `undefined` drops it. */
  replace?: Record<
    string,
    { replace(value: unknown, at: { path: (string | number)[] }): unknown }["replace"]
  >;
}

/** A caller's function for the values at a path. */
export type Handler = { call(first: unknown, at: object): unknown }["call"];

/** All paths of one reading, ready to be matched together. */
export interface Plan {
  root: MatchState;
  /** The paths that select, as they were written. */
  paths: readonly string[];
  converters: Handler[];
  replacers: Handler[];
  /** Whether `pick` is set. */
  isPicking: boolean;
  /** Whether a result can differ from the input by more than a converter. */
  hasRules: boolean;
}

const MAX_RECENT = 64;
const RULE_NAMES: Record<number, string> = { [PICK]: "pick", [OMIT]: "omit", [REPLACE]: "replace" };

/** Compiling a path costs as much as reading a small document, and a program has only a few. */
const recent = /* @__PURE__ */ new Map<string, MatchState>();
/** The same for one path with no rule, which is its own key. */
const recentLone = /* @__PURE__ */ new Map<string, MatchState>();

/** The paths of each role. */
type Lists = [role: number, paths: readonly string[]][];

/** Checks and compiles the `paths` that select, and the rules and converters in `options`. */
export function compilePlan(
  paths: readonly string[],
  options: Rules & { converters?: Record<string, Handler> | undefined },
): Plan {
  const [path] = paths;
  const isLone = paths.length === 1 && typeof path === "string" && options.pick === undefined &&
    options.omit === undefined && options.replace === undefined && options.converters === undefined;
  if (isLone) {
    const root = recentLone.get(path) ?? remember(recentLone, path, [[SELECT, paths]]);
    return { root, paths, converters: [], replacers: [], isPicking: false, hasRules: false };
  }
  const converters = handlers("The converter", options.converters);
  const replacers = handlers("The replacement", options.replace);
  const pick = pathList("pick", options.pick), omit = pathList("omit", options.omit);
  const lists: Lists = [
    [SELECT, paths],
    [CONVERT, converters.map(([path]) => path)],
    [PICK, pick],
    [OMIT, omit],
    [REPLACE, replacers.map(([path]) => path)],
  ];
  const isPicking = options.pick !== undefined;
  const hasRules = isPicking || omit.length + replacers.length > 0;
  const key = JSON.stringify(lists);
  const root = recent.get(key) ?? remember(recent, key, lists);
  return {
    root,
    paths,
    converters: converters.map(([, converter]) => converter),
    replacers: replacers.map(([, replacer]) => replacer),
    isPicking,
    hasRules,
  };
}

function remember(known: Map<string, MatchState>, key: string, lists: Lists): MatchState {
  const root = MatchState.of(toGoals(lists));
  if (known.size >= MAX_RECENT) known.clear();
  known.set(key, root);
  return root;
}

/** Whether `value` is an object that is read by its keys. A `Map` would look empty. */
export function isRecord(value: unknown): boolean {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

function pathList(name: string, paths: readonly string[] = []): readonly string[] {
  if (Array.isArray(paths)) return paths;
  throw new TypeError(`${name} must be an array of paths, got ${describe(paths)}`);
}

function handlers(what: string, byPath: Record<string, Handler> = {}): [string, Handler][] {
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

function toGoals(lists: Lists): Goal[] {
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
