import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseValue, rewriteStream } from "../../../../mod.ts";
import { SEEDED } from "../../../support/arbitraries.ts";
import { encode, split, toText } from "../../../support/bytes.ts";
import { anyDocumentWithDuplicates, applyRules } from "../../../support/rules_oracle.ts";

const anySearches = fc.subarray(
  ["$..a", "$..b", "$..é", "$..a.b", "$..b..a", "$..a[0]", "$.*..b"],
  {
    minLength: 1,
    maxLength: 3,
  },
);

// Byte by byte, no container is buffered when it begins, so the matcher does the work.
Deno.test("jumping to each omitted descendant gives what going child by child gives", () =>
  fc.assert(
    fc.asyncProperty(anyDocumentWithDuplicates, anySearches, async (text, omit) => {
      assertEquals(
        await toText(rewriteStream(text, { omit })),
        await toText(rewriteStream(split(encode(text), 1), { omit })),
      );
      assertEquals(await parseValue(text, { omit }), applyRules(JSON.parse(text), { omit }));
    }),
    { ...SEEDED, numRuns: 300 },
  ));

Deno.test("an omitted descendant is found under any escape, and a string like its key stays", async () => {
  const json = String
    .raw`[["pin"],{"pix":"pin","p\u0069n":{"pin":1}},[[{"pin":2}],{"pin":3,"a":4}]]`;
  assertEquals(
    await toText(rewriteStream(json, { omit: ["$..pin"] })),
    '[["pin"],{"pix":"pin"},[[{}],{"a":4}]]',
  );
});
