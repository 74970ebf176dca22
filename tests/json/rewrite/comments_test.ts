import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { rewriteStream } from "../../../mod.ts";
import { anySizes, SEEDED } from "../../support/arbitraries.ts";
import { encode, split, toText } from "../../support/bytes.ts";
import { rewritten } from "./rewritten.ts";

const JSONC = { comments: "skip", trailingCommas: true };

Deno.test("a comment after a member, on its line, stays or goes with that member", async () => {
  const json = '{"a":1, // about a\n"b":2, // about b\n"c":3 // about c\n}';
  const cases = [
    [json, "a", '{\n"b":2, // about b\n"c":3 // about c\n}'],
    [json, "b", '{"a":1, // about a\n"c":3 // about c\n}'],
    [json, "c", '{"a":1, // about a\n"b":2 // about b\n}'],
    ['{"a":1, // about a\r\n  "b":2, "c":3}', "b", '{"a":1, // about a\r\n  "c":3}'],
    ['{"a":1, // about a\n"b":2}', "b", '{"a":1 // about a\n}'],
    ["[1 // 1\n, 2 // 2\n, 3]", "[1]", "[1 // 1\n, 3]"],
    ["[1 /* 1 */, /* 2 */ 2 /* 2 */, /* 3 */ 3]", "[1]", "[1 /* 1 */, /* 3 */ 3]"],
  ];
  for (const [text, path, expected] of cases) {
    assertEquals(await rewritten(text, { ...JSONC, omit: [path] }), expected);
  }
});

Deno.test("whichever rule drops members, the output has the comments of those that stay", async () => {
  const anyMember = fc.record({
    stays: fc.boolean(),
    before: fc.constantFrom("", "/* @ */ ", "\n// @\n"),
    after: fc.constantFrom(", // @\n", " /* @, */,\n", " // @\n,", ",\r\n", " /* @\n */, "),
  });
  const anyWay = fc.constantFrom("omit", "pick", "replace", "nested pick");
  const anyMembers = fc.array(anyMember, { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(anyMembers, anyWay, anySizes, async (members, way, sizes) => {
      const texts = members.map(({ stays, before, after }, i) =>
        `${before}"k${i}":{"${stays ? "x" : "y"}":0}${after}`.replaceAll("@", `c${i}`)
      );
      const keys = (stay) => members.flatMap(({ stays }, i) => stays === stay ? [`k${i}`] : []);
      const rules = {
        omit: { omit: keys(false) },
        pick: { pick: keys(true) },
        replace: { replace: Object.fromEntries(keys(false).map((key) => [key, () => undefined])) },
        "nested pick": { pick: ["*.x"] },
      }[way];
      const source = split(encode(`{\n${texts.join("")}}`), ...sizes);
      const text = await toText(rewriteStream(source, { ...JSONC, ...rules }));
      const kept = texts.filter((_, i) => members[i].stays).join("");
      assertEquals(text.match(/[ck]\d/g), kept.match(/[ck]\d/g));
      const strict = text.replace(/\/\/.*|\/\*[^]*?\*\//g, "").replace(/,\s*\}$/, "}");
      assertEquals(Object.keys(JSON.parse(strict)), keys(true));
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

Deno.test("a comment that is moved gets the escapes that were asked for", async () => {
  const options = { ...JSONC, omit: ["[1]"], escape: "html" };
  const plain = await rewritten("[1, // </script>\n3]", { ...options, omit: [] });
  assertEquals(await rewritten("[1, // </script>\n2,\n3]", options), plain);
});
