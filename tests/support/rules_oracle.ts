/** `pick`, `omit` and `replace` over parsed values, and seeded documents, paths and rules. */
import fc from "fast-check";
import { locate, valueAt } from "./json_path_oracle.ts";

const isContainer = (value) => typeof value === "object" && value !== null;
const idOf = (location) => JSON.stringify(location);

/** Where a rule's path matches. One with no `$` leads from the result at `origin`. */
function matches(document, origin, path: string) {
  if (path.startsWith("$")) return locate(document, path);
  const rooted = (/^[.[]/.test(path) ? "$" : "$.") + path;
  return locate(valueAt(document, origin), rooted).map((at) => [...origin, ...at]);
}

/** The value at `origin` under `rules`, or `undefined` if a replacement drops it. */
export function applyRules(document, rules, origin: (string | number)[] = []) {
  const all = (paths = []) => paths.flatMap((path) => matches(document, origin, path));
  const picks = all(rules.pick);
  const picked = new Set(picks.map(idOf));
  const aroundPicks = new Set(picks.flatMap((at) => at.map((_, end) => idOf(at.slice(0, end)))));
  const omitted = new Set(all(rules.omit).map(idOf));
  const replacements = Object.entries(rules.replace ?? {})
    .map(([path, replace]) => ({ places: new Set(all([path]).map(idOf)), replace }));

  function build(value, at, isInsidePick: boolean) {
    isInsidePick ||= picked.has(idOf(at));
    if (isContainer(value)) {
      const isArray = Array.isArray(value);
      const children = (isArray ? [...value.entries()] : Object.entries(value))
        .filter(([step]) => {
          const id = idOf([...at, step]);
          return !omitted.has(id) && (isInsidePick || picked.has(id) || aroundPicks.has(id));
        })
        .map(([step, child]) => [step, build(child, [...at, step], isInsidePick)])
        .filter(([, child]) => child !== undefined);
      value = isArray ? children.map(([, child]) => child) : Object.fromEntries(children);
    }
    const replacement = replacements.find(({ places }) => places.has(idOf(at)));
    return replacement ? replacement.replace(value, { path: at }) : value;
  }
  return build(valueAt(document, origin), origin, rules.pick === undefined);
}

/** The entries that `path` selects in `document`, under `rules`. */
export function entriesOf(document, path: string, rules = {}) {
  return locate(document, path)
    .map((at) => ({ path: at, value: applyRules(document, rules, at) }))
    .filter(({ value }) => value !== undefined);
}

// Keys and values are few, so that random paths often match. No key is an integer, since an object
// would put that one first.
const KEYS = ["a", "b", "é", "__proto__"];
const anyKey = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom('"a"', '"b"') },
  fc.constantFrom('"\\u0061"', '"é"', '"\\u00e9"', '"__proto__"', '"other"'),
);
const anyScalar = fc.constantFrom(
  ...["0", "1", "2", "-1.5", "1e0", "true", "false", "null"],
  ...['""', '"a"', '"ab"', '"\\u0061"', '"😀\\n"', `"${"long ".repeat(50)}"`],
);
const anySpace = fc.constantFrom("", "", "", " ", "\n\t");

function documents(hasDuplicates: boolean) {
  const padded = (inner) => fc.tuple(anySpace, inner, anySpace).map((parts) => parts.join(""));
  const { array, object } = fc.letrec((tie) => {
    const member = fc.tuple(padded(anyKey), padded(tie("value")));
    const size = { maxLength: 5, size: "max" } as const;
    const members = hasDuplicates
      ? fc.array(member, size)
      : fc.uniqueArray(member, { ...size, selector: ([key]) => JSON.parse(key) });
    return {
      value: fc.oneof({ maxDepth: 3, depthSize: "max" }, anyScalar, tie("array"), tie("object")),
      array: fc.array(padded(tie("value")), size).map((items) => `[${items}]`),
      object: members.map((all) => `{${all.map((pair) => pair.join(":"))}}`),
    };
  });
  return padded(fc.oneof(anyScalar, { weight: 8, arbitrary: array }, {
    weight: 12,
    arbitrary: object,
  }));
}

/** The text of a document, with odd spacing and spelling. */
export const anyDocument = documents(false);
/** The same, where an object may have a key more than once. */
export const anyDocumentWithDuplicates = documents(true);

const anyBound = fc.constantFrom("", "", 0, 1, 2, 4, -1, -2, -4);
const anyFilter = fc.constantFrom(
  ...["@.a", "!@.b", "@[0]", "@..a", "@.*", "@[?@.a]", "@[-1] == @[0]", "@.a == @.b", "@.a != 1"],
  ...["@ > 0", "@ <= 'a'", "@ == null", "@.a && @.b || @ == 1", "@.__proto__", "length(@) > 1"],
  ...["count(@.*) == 2", "value(@..b) == 1", "match(@, 'a.*')", "search(@.a, 'b|😀')"],
);
const anySelector = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom("'a'", "'b'", ...KEYS.map((key) => `'${key}'`)) },
  { weight: 2, arbitrary: fc.constant("*") },
  fc.integer({ min: -3, max: 2 }),
  fc.tuple(anyBound, anyBound, fc.constantFrom("", "", 1, 2, -1, -2, 0))
    .map((parts) => parts.join(":")),
  { weight: 2, arbitrary: anyFilter.map((test) => `?${test}`) },
);
const anySegment = fc.oneof(
  fc.tuple(fc.constantFrom(".", ".", ".."), fc.constantFrom("a", "b", "*", "*", ...KEYS)),
  fc.tuple(
    fc.constantFrom("", "", ".."),
    fc.array(anySelector, { minLength: 1, maxLength: 2 }).map((all) => `[${all}]`),
  ),
).map((parts) => parts.join(""));
const segments = (minLength: number) =>
  fc.array(anySegment, { minLength, maxLength: 2 }).map((all) => all.join(""));

export const anyPath = segments(0).map((rest) => "$" + rest);

/** Replacements that tell what they were given, by name, so that a failure can be printed. */
const REPLACEMENTS = {
  drop: () => undefined,
  wrap: (value, { path }) => ({ was: value, at: path.join("/") }),
  dropStrings: (value) => typeof value === "string" ? undefined : value,
  nothing: () => null,
};

/** Rules that can match inside what `path` selects: relative ones, and ones from the root. */
export function anyRules(path = "$") {
  const inside = fc.oneof(
    segments(1).map((rest) => rest.replace(/^\.(?!\.)/, "")),
    segments(1).map((rest) => path + rest),
  );
  const atOrInside = fc.oneof({ weight: 8, arbitrary: inside }, fc.constant(path));
  const replacement = fc.constantFrom(...Object.values(REPLACEMENTS));
  return fc.record({
    pick: fc.array(atOrInside, { maxLength: 3 }),
    omit: fc.array(inside, { maxLength: 2 }),
    replace: fc.array(fc.tuple(atOrInside, replacement), { maxLength: 2 }).map(Object.fromEntries),
  }, { requiredKeys: [] });
}

/** A path, and rules for it. */
export const anyQuery = anyPath.chain((path) => fc.tuple(fc.constant(path), anyRules(path)));
