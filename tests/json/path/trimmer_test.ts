import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseValue, rewriteStream } from "../../../mod.ts";
import { SEEDED } from "../../support/arbitraries.ts";
import { encode, split, toText } from "../../support/bytes.ts";
import { anyDocumentWithDuplicates, applyRules } from "../../support/rules_oracle.ts";

const anyStep = fc.constantFrom(
  ".a",
  ".b",
  ".*",
  ".*",
  "..a",
  "[0]",
  "[1]",
  "[1:3]",
  "[::2]",
  ".é",
);
const anyPath = fc.array(anyStep, { minLength: 1, maxLength: 3 }).map((steps) =>
  "$" + steps.join("")
);
const anyRule = fc.tuple(fc.constantFrom("pick", "omit"), fc.array(anyPath, { maxLength: 3 }))
  .map(([name, paths]) => ({ [name]: paths }));

// Byte by byte, no container is at hand when it begins, so the plain twin does the work.
Deno.test("trimming a container at hand gives the same text and value as going child by child", () =>
  fc.assert(
    fc.asyncProperty(anyDocumentWithDuplicates, anyRule, async (text, rules) => {
      const bytes = split(encode(text), 1);
      assertEquals(
        await toText(rewriteStream(text, rules)),
        await toText(rewriteStream(bytes, rules)),
      );
      const value = await parseValue(text, rules);
      assertEquals(value, applyRules(JSON.parse(text), rules));
      assertEquals(JSON.stringify(value), JSON.stringify(await parseValue(bytes, rules)));
    }),
    SEEDED,
  ));

Deno.test("a container too deep to trim at once is trimmed all the same", async () => {
  const nest = (inner) => '{"x":0,"a":'.repeat(200) + inner + "}".repeat(200);
  const expected = nest("1").replaceAll('"x":0,', "");
  assertEquals(await toText(rewriteStream(nest("1"), { omit: ["..x"] })), expected);
  assertEquals(JSON.stringify(await parseValue(nest("1"), { omit: ["..x"] })), expected);
});
