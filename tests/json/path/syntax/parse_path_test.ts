import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { parsePath, parseRulePath } from "../../../../src/json/path/syntax/parse_path.ts";
import { SEEDED } from "../../../support/arbitraries.ts";

function assertRefused(refused: Record<string, string>, parse = parsePath) {
  for (const [path, words] of Object.entries(refused)) {
    assertThrows(() => parse(path), SyntaxError, words, path.slice(0, 80));
  }
}

Deno.test("a bad path is told what was expected, and where", () => {
  assertRefused({
    "items": 'at index 0: expected "$"',
    "$.a-b": "['a-b']",
    "$.": "at index 2: expected a name",
    "$[01]": 'at index 3: expected "]"',
    "$[-0]": "0 has no sign",
    "$['\\x']": "bad escape",
    "$[?match(@, '\\d+')]": "such as [0-9]",
    "$['a\nb']": "control character",
    "$['a]": "no closing '",
    "$[0,]": 'a "," must have a selector after it',
    '$["\\uD800"]': "half of a surrogate pair",
    '$["\ud800"]': "half of a surrogate pair",
    '$["\\uDC00\\uD800"]': "half of a surrogate pair",
    "$[9007199254740992]": "too large",
    "$[?@.a == $.b]": 'at index 10: "$" inside a filter',
    "$[?@.* == 1]": "several values",
    "$[?size(@) == 1]": "no function size()",
    "$[?length(@)]": "a value alone is no test",
  });
  assertThrows(() => parsePath(["a"]), TypeError, "A path must be a string");
});

Deno.test("the habits of jq, JavaScript and older JSONPaths are shown their spelling", () => {
  assertRefused({
    "$.files.0.body": "[0]",
    "$.files.-1": "[-1]",
    "$..0": "[0]",
    "$[?@.files.0.body]": "[0]",
    ".[]": '"$[*]"',
    "/a/0": '"$.a[0]"',
    "$.a[]": "[*]",
    "$.a.[0]": 'no "." before "["',
    "$.a | length": "length(@.a)",
    "$[(@.length-1)]": "[-1]",
    "$[a]": "'a'",
    "$[?@.a = 1]": '"=="',
    "$[?@.a === 1]": '"=="',
    "$[?@.a and @.b]": '"&&"',
    "$[?@.a =~ /b/]": "search(",
    "$[?@.a == b]": "'b'",
    "$[?@.a + 1 > 2]": "no arithmetic",
  });
});

Deno.test("a path is taken up to each of its limits, and refused past it", () => {
  const limits = [
    [65_536, "65536 characters", (n) => "$." + "a".repeat(n - 2)],
    [65_536, "65536 characters", (n) => `$['${"a".repeat(n - 5)}']`],
    [32_765, "65536 characters", (n) => `$['${"\\n".repeat(n)}']`],
    [32_767, "65536 characters", (n) => "$" + ".a".repeat(n)],
    [64, "64 deep", (n) => "$" + "[?@".repeat(n) + "]".repeat(n)],
    [63, "64 deep", (n) => `$[?${"(".repeat(n)}@${")".repeat(n)}]`],
    [63, "64 deep", (n) => `$[?${"length(".repeat(n)}@${")".repeat(n)} > 1]`],
    [100, "100 times", (n) => `$..a[?@${"..a".repeat(n)}]..a`],
    [100, "100 times", (n) => `$[?@${" || match(@, 'a')".repeat(n)}]`],
  ];
  for (const [most, words, pathOf] of limits) {
    assert(parsePath(pathOf(most)).length > 0);
    const error = assertThrows(() => parsePath(pathOf(most + 1)), SyntaxError, words);
    assert(error.message.length < 500);
  }
});

Deno.test("a rule's path is relative unless it begins with $", () => {
  const same = { "a.b": "$.a.b", "a[*].b": "$.a[*].b", "[0]": "$[0]", "*": "$.*", "..a": "$..a" };
  for (const [relative, absolute] of Object.entries(same)) {
    const segments = parsePath(absolute);
    assertEquals(parseRulePath(relative), { segments, isRelative: true });
    assertEquals(parseRulePath(absolute), { segments, isRelative: false });
  }
  assertRefused({ "": "a name", ".a": "user.name", "@.a": "user.name", "0": "[0]" }, parseRulePath);
});

Deno.test("any text is either a path or refused with its place", () => {
  const piece = fc.constantFrom(
    ..."$@.[]()?*,:!'\"\\ -01ae<=&|\n\ud800",
    "..",
    "[?@",
    "\\u",
    "count(",
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      try {
        parsePath("$" + pieces.join(""));
      } catch (error) {
        assert(
          error instanceof SyntaxError && /^Cannot use the path .* at index \d/.test(error.message),
        );
      }
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});
