import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { rewriteStream } from "../../../../mod.ts";
import { Mutator } from "../../../fuzz/mutator.ts";
import { patterns } from "../../../fuzz/patterns.ts";
import { SEEDED } from "../../../support/arbitraries.ts";
import { toRegExp } from "../../../support/json_path_oracle.ts";
import { filterOf, plainNodes } from "./plain_nodes.ts";

const matchFilter = filterOf("match(@[0], @[1])");
const searchFilter = filterOf("search(@[0], @[1])");
const matches = (text, pattern) => matchFilter(plainNodes(JSON.stringify([text, pattern])), 0);
const finds = (text, pattern) => searchFilter(plainNodes(JSON.stringify([text, pattern])), 0);

const atom = fc.constantFrom(
  ..."aab.😀-",
  ...["[ab]", "[^a]", "[a-c-]", "[-😀]", "[$^]", "[\\n\\]]", "[^\\P{Lu}b]"],
  ...["\\p{L}", "\\P{Ll}", "\\.", "\\\\", "\\n", "\\-", "\\^"],
);
const quantifier = fc.constantFrom(
  "",
  "",
  "",
  "*",
  "+",
  "?",
  "{0}",
  "{2}",
  "{2,}",
  "{0,2}",
  "{1,3}",
);
const { pattern } = fc.letrec((tie) => ({
  atom: fc.oneof({ maxDepth: 2 }, atom, tie("pattern").map((inner) => `(${inner})`)),
  piece: fc.oneof(
    { weight: 8, arbitrary: fc.tuple(tie("atom"), quantifier).map((both) => both.join("")) },
    fc.constantFrom("^", "$"),
  ),
  branch: fc.array(tie("piece"), { maxLength: 3 }).map((all) => all.join("")),
  pattern: fc.array(tie("branch"), { minLength: 1, maxLength: 2 }).map((all) => all.join("|")),
}));
const text = fc.array(fc.constantFrom(..."aaabbA😀\n.-^\\"), { maxLength: 5 })
  .map((all) => all.join(""));

Deno.test("random patterns match and search as RegExp does", () => {
  fc.assert(
    fc.property(pattern, fc.array(text, { minLength: 10, maxLength: 10 }), (source, texts) => {
      const whole = toRegExp(source, true);
      // A search by RegExp may try the middle of a surrogate pair, so the start is spelled out.
      const anywhere = toRegExp(`(.|\\n)*(${source})(.|\\n)*`, true);
      for (const one of texts) {
        assertEquals(matches(one, source), whole.test(one), `match ${one}`);
        assertEquals(finds(one, source), anywhere.test(one), `search ${one}`);
      }
    }),
    { ...SEEDED, numRuns: 600 },
  );
});

Deno.test("JavaScript's classes, groups, flags and anchors work as they do in RegExp", async () => {
  for (let seed = 1000; seed < 1400; seed++) await patterns(new Mutator(seed));
});

Deno.test("punctuation may be escaped, and a dash beside a class is a dash", () => {
  for (const sign of "!\"#$%&',/:;<=>@_`~ é") {
    assert(matches(sign + sign, `\\${sign}[\\${sign}]`), sign);
    assert(!finds("a", `\\${sign}|[\\${sign}]`), sign);
  }
  for (const source of String.raw`[\w-.]+ [.-\w]+ [\d-z]+ [^\s-@]+ [\\-a]+ [a\-z]+`.split(" ")) {
    for (const text of ["a-b.c", "5-z", "b", "@", "]", "\\"]) {
      assertEquals(matches(text, source), new RegExp(`^${source}$`).test(text), source + text);
    }
  }
});

Deno.test("flags apply to their own group, or to the rest of the one that they stand in", () => {
  const accepted = {
    "(?i:a)b": "ab Ab",
    "a(?i)b": "ab aB",
    "^(?i)ab": "ab Ab aB AB",
    "((?i)a)b": "ab Ab",
    "(?i)a(?-i:b)": "ab Ab",
    "(?i)x|ab": "ab Ab aB AB",
  };
  for (const [source, texts] of Object.entries(accepted)) {
    assertEquals(["ab", "Ab", "aB", "AB"].filter((text) => matches(text, source)).join(" "), texts);
  }
});

Deno.test("a bad pattern is a SyntaxError in a path, and matches nothing from the document", () => {
  const invalid = String
    .raw`(a)\1 \k<a> (?=a) (?!a) (?<=a) (?<!a) (?x) (?) (?P<a>a) \A \z \ \u12 \x1 \01 a** a*+ a{1}{1}
    * (+) a|? ( ) )( [ ] [b-a] [[:alpha:]] { } a{ a{,1} a{2,1} \p{Greek} \pL \p{L a{99999}(`;
  for (const source of invalid.split(/\s+/)) {
    // The empty branch would be found in any text.
    assertEquals(finds("a1 ", `|${source}`), false, source);
    const test = `search(@, ${JSON.stringify(source)})`;
    assertThrows(() => filterOf(test), SyntaxError, "the pattern of search() has");
  }
  assertThrows(() => filterOf("match(@, 'a(?!b)')"), SyntaxError, "has (?!, but look-around");
});

Deno.test("a redaction by a pattern from JavaScript removes the secret", async () => {
  const text = '[{"name":"Cookie","value":"x"},{"name":"Key 12$","value":"y"},{"name":"host"}]';
  const omit = String.raw`(?i)cookie (?:\\w+?)\\s\\d{2}\\$`.split(" ")
    .map((source) => `$..[?match(@.name, '${source}')]`);
  assertEquals(await new Response(rewriteStream(text, { omit })).text(), '[{"name":"host"}]');
  assertThrows(() => rewriteStream(text, { omit: ["$..[?match(@.name, '[')]"] }), SyntaxError);
});

Deno.test("every escape, category and edge of a class that I-Regexp has is taken", () => {
  for (const sign of "()*+-.?[\\]^{|}") {
    assert(matches(sign + sign, `\\${sign}[\\${sign}]`), sign);
    assert(!finds("a", `\\${sign}`), sign);
  }
  const categories = "L Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No P Pc Pd Pe Pf Pi Po Ps Z Zl Zp Zs " +
    "S Sc Sk Sm So C Cc Cf Cn Co";
  for (const name of categories.split(" ")) assert(matches("a", `\\p{${name}}|\\P{${name}}`), name);
  assert(matches("\n\r\t---,/", "\\n\\r\\t[-][--][a-],/"));
  assert(matches("\ud800", "."));
  assert(matches("", "$^(){99999999999}"));
});

Deno.test("patterns that make RegExp backtrack for ever get their answer", () => {
  const long = "a".repeat(100_000);
  for (
    const source of [
      "(a+)+b",
      "(a|a)*b",
      "(a*)*b",
      "(.*a){20}b",
      "((a?){30}){30}b",
      "(?i)(?:\\w+?\\B)+b",
    ]
  ) {
    assertEquals([matches(long, source), finds(long, source)], [false, false], source);
    assert(finds(long + "b", source), source);
  }
  assert(matches("a", "(".repeat(4999) + "a" + ")".repeat(4999)));
});

Deno.test("a pattern with more states than are remembered still answers rightly", () => {
  const noise = Array.from({ length: 1500 }, (_, i) => (i * 40503 % 65536).toString(2)).join("");
  for (const digit of "01") {
    assertEquals(matches(noise + digit + "0".repeat(16), "[01]*1[01]{16}"), digit === "1");
  }
});

Deno.test("a pattern that is too large is an error, at once if it is in the path", () => {
  assert(matches("a".repeat(10_000), "a{10000}"));
  assert(matches("b", `[${"a".repeat(9997)}b]`));
  for (
    const source of ["a{10001}", "((a{99}){99}){99}", `a{${"9".repeat(400)}}`, "a".repeat(10_001)]
  ) {
    assertThrows(() => filterOf(`match(@, '${source}')`), SyntaxError, "10000 characters");
    assertThrows(() => finds("a", source), RangeError, "search() is too large");
  }
});
