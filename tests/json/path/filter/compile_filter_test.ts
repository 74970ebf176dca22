import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { SEEDED } from "../../../support/arbitraries.ts";
import { locate } from "../../../support/json_path_oracle.ts";
import { filterOf, keeps, plainNodes } from "./plain_nodes.ts";

const OPERATORS = ["==", "!=", "<", "<=", ">", ">="];
const scalar = fc.constantFrom(
  null,
  true,
  false,
  0,
  1,
  2,
  -1.5,
  "",
  "a",
  "ab",
  "a.",
  "\uffff",
  "😀",
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    scalar,
    fc.array(tie("value"), { maxLength: 4 }),
    fc.array(fc.tuple(fc.constantFrom("a", "b", "0", "__proto__"), tie("value")), { maxLength: 4 })
      .map(Object.fromEntries),
  ),
}));

const spelled = (...parts) =>
  fc.tuple(...parts.map((part) => typeof part === "string" ? fc.constant(part) : part))
    .map((all) => all.join(""));
const listOf = (part, separator, bounds) =>
  fc.array(part, bounds).map((all) => all.join(separator));
const single = fc.constantFrom("'a'", "'b'", "'0'", "'__proto__'", "0", "1", "-1", "-3");
const bound = fc.constantFrom("", "0", "1", "2", "-1", "-2");
const grammar = fc.letrec((tie) => ({
  selector: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(single, fc.constant("*"), spelled(bound, ":", bound, ":", bound)),
    spelled("?", tie("test")),
  ),
  segment: spelled(
    fc.constantFrom("[", "..["),
    listOf(tie("selector"), ",", { minLength: 1, maxLength: 2 }),
    "]",
  ),
  query: spelled("@", listOf(tie("segment"), "", { maxLength: 3 })),
  singular: spelled("@", listOf(spelled("[", single, "]"), "", { maxLength: 2 })),
  operand: fc.oneof(
    scalar.map((literal) => JSON.stringify(literal)),
    tie("singular"),
    spelled("length(", fc.oneof(tie("singular"), fc.constantFrom("'😀a'", "count(@.*)")), ")"),
    spelled(fc.constantFrom("count(", "value("), tie("query"), ")"),
  ),
  test: fc.oneof(
    { maxDepth: 2 },
    tie("query"),
    {
      weight: 3,
      arbitrary: spelled(tie("operand"), fc.constantFrom(...OPERATORS), tie("operand")),
    },
    spelled(fc.constantFrom("match(", "search("), tie("operand"), ",", tie("operand"), ")"),
    spelled("!(", tie("test"), ")"),
    spelled(tie("test"), fc.constantFrom("&&", "||"), tie("test")),
  ),
}));
const candidates = fc.array(value, { minLength: 6, maxLength: 6 });

/** One compiled filter meets several candidates whose nodes have the same numbers. */
function assertAgrees(test, values) {
  const filter = filterOf(test);
  const kept = [...values.keys()].filter((i) => filter(plainNodes(JSON.stringify(values[i])), 0));
  assertEquals(kept, locate(values, `$[?${test}]`).flat(), test);
}

const RUNS = { ...SEEDED, numRuns: 600 };

Deno.test("random filters keep what the oracle keeps", () => {
  fc.assert(fc.property(grammar.test, candidates, assertAgrees), RUNS);
});

Deno.test("count gives the oracle's number for random queries", () => {
  fc.assert(
    fc.property(grammar.query, value, (query, candidate) => {
      const isAtLeast = (n) => locate([candidate], `$[?count(${query}) >= ${n}]`).length > 0;
      let count = 0;
      for (let step = 4096; step >= 1; step /= 2) if (isAtLeast(count + step)) count += step;
      assert(keeps(`count(${query}) == ${count}`, JSON.stringify(candidate)));
    }),
    RUNS,
  );
});

Deno.test("every pair of values compares as the oracle says, as literals and as nodes", () => {
  const scalars = [null, true, false, 0, 1, -1.5, "", "a", "ab", "1", "\uffff", "😀", "😁"];
  const values = [...scalars, [], {}, [1], [[1]], [1, 2], { a: 1 }, { b: 1 }, { a: 1, b: [] }];
  const pairs = [...values, undefined].flatMap((a) =>
    [...values, undefined].map((b) => ({ a, b }))
  );
  for (const operator of OPERATORS) {
    assertAgrees(`@.a ${operator} @.b`, JSON.parse(JSON.stringify(pairs)));
    for (const literal of scalars.map((one) => JSON.stringify(one))) {
      assertAgrees(`@ ${operator} ${literal}`, values);
      assertAgrees(`${literal} ${operator} @.a`, values);
    }
  }
  assert(keeps("@[0] < @[1]", '["\\ud83d\\uffff", "😀"]'));
});

Deno.test("long numbers compare exactly, however they are spelled", () => {
  const ascending = [
    ["-1e401"],
    ["-1e400"],
    ["-9007199254740993", "-9007199254740993.0"],
    ["-9007199254740992"],
    ["0", "-0", "0.0", "0e5"],
    ["1", "1.0", "10e-1"],
    ["100", "1e2", "1E+2"],
    ["9007199254740991"],
    ["9007199254740992", "9.007199254740992e15"],
    ["9007199254740993", "0.09007199254740993e17", "90071992547409930e-1"],
    ["99999999999999999999999"],
    ["100000000000000000000000", "1e23"],
    ["100000000000000000000001"],
    ["1e400", "1" + "0".repeat(400)],
    ["2e400"],
  ].flatMap((spellings, rank) => spellings.map((text) => ({ text, rank })));
  for (const a of ascending) {
    for (const b of ascending) {
      const [isLess, isEqual] = [a.rank < b.rank, a.rank === b.rank];
      const json = `[${a.text}, ${b.text}, [${a.text}], [${b.text}]]`;
      for (
        const pair of [
          "@[0] ? @[1]",
          `@[0] ? ${b.text}`,
          `${a.text} ? @[1]`,
          `${a.text} ? ${b.text}`,
        ]
      ) {
        assertEquals(keeps(pair.replace("?", "<"), json), isLess, json);
        assertEquals(keeps(pair.replace("?", "=="), json), isEqual, json);
      }
      assertEquals(keeps("@[2] == @[3]", json), isEqual, json);
    }
  }
});

Deno.test("NaN equals nothing, and the infinities lie beyond every written number", () => {
  assertEquals(OPERATORS.filter((operator) => keeps(`@ ${operator} 1`, "NaN")), ["!="]);
  assertEquals(OPERATORS.filter((operator) => keeps(`@ ${operator} @`, "NaN")), ["!="]);
  assert(keeps("@[0] > 1e400 && @[1] < -1e400 && @[0] == @[2]", "[Infinity, -Infinity, Infinity]"));
});

Deno.test("the last of duplicate keys wins everywhere in a filter", () => {
  const json = '{"x": {"a": {"lost": 1}, "b": 2, "a": 3}, "y": {"b": 2, "a": 3}}';
  const tests = ["@.x.a == 3", "@.x == @.y", "@.y == @.x", "length(@.x) == 2", "!@..lost"];
  for (const test of [...tests, "count(@.x.*) == 2", "value(@.x..a) == 3"]) {
    assert(keeps(test, json), test);
  }
});

Deno.test("a filter builds only the values that it compares", () => {
  const built = {
    "@.a.b == 'x'": [],
    "'y' != @.a.b": [],
    "@.big && @..b && count(@..*) == 7 && length(@.list) == 2": [],
    "@.big != 1 && @.big != @.n && @.big != null": [],
    "@.n > 5 || @.big > 'a'": ["6"],
    "match(@.a.b, 'x')": ["x"],
  };
  for (const [test, expected] of Object.entries(built)) {
    const nodes = plainNodes('{"big": "text", "a": {"b": "x"}, "n": 6, "list": [1, 2]}');
    assert(filterOf(test)(nodes, 0), test);
    assertEquals(nodes.built, expected, test);
  }
});

const nested = (depth, inside) => "[".repeat(depth) + inside + "]".repeat(depth);

const DEPTH = 200_000;
let deep;
for (
  const [what, test] of Object.entries({
    "deep equality": "@[0] == @[1] && @[0] != @[1][0]",
    "a descendant query": "value(@[0]..x) == 1",
    "a count of descendants' descendants": `count(@[0]..*..*) == ${DEPTH * (DEPTH + 1) / 2}`,
    "a search inside a search": "!@[0]..[?@..y]",
    "a query of 30,000 segments": "@[0]" + ".*".repeat(30_000),
  })
) {
  Deno.test(`${what} does linear work on a candidate that is 200,000 deep`, () => {
    deep ??= plainNodes(`[${nested(DEPTH, '{"x":1}')},${nested(DEPTH, '{"x":1}')}]`);
    deep.maxCalls = deep.calls + 40 * DEPTH;
    assert(filterOf(test)(deep, 0));
  });
}

Deno.test("nodes that are selected many times over are counted, never listed", () => {
  const tests = [
    `count(@${"[*,0]".repeat(50)}) == ${2 ** 50}`,
    // Any 25 of the 50 levels.
    `count(@${"..*".repeat(25)}) == 126410606437752`,
    `!@${"..[?@".repeat(30)}.x${"]".repeat(30)}`,
    `!@${"[*,*][?@".repeat(24)}.x${"]".repeat(24)}`,
  ];
  for (const test of tests) {
    const nodes = plainNodes(nested(50, "1"));
    nodes.maxCalls = 20_000;
    assert(filterOf(test)(nodes, 0), test);
  }
});
