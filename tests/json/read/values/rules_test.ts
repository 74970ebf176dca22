import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseEntries, parseValue } from "../../../../mod.ts";
import { anySizes, SEEDED } from "../../../support/arbitraries.ts";
import { encode, split, toArray } from "../../../support/bytes.ts";
import {
  anyDocument,
  anyDocumentWithDuplicates,
  anyPath,
  anyRules,
  applyRules,
  entriesOf,
} from "../../../support/rules_oracle.ts";
const RUNS = { ...SEEDED, numRuns: 250 };

Deno.test("rules give what a plain implementation gives, for any path and chunks", async () => {
  const anyQuery = anyPath.chain((path) => fc.tuple(fc.constant(path), anyRules(path)));
  await fc.assert(
    fc.asyncProperty(anyDocument, anyQuery, anySizes, async (text, [path, rules], sizes) => {
      const expected = entriesOf(JSON.parse(text), path, rules);
      for (const source of [text, split(encode(text), ...sizes)]) {
        assertEquals(await toArray(parseEntries(source, [path], rules)), expected);
      }
    }),
    RUNS,
  );
});

Deno.test("under rules, the last of two equal keys wins, as in JSON.parse", async () => {
  await fc.assert(
    fc.asyncProperty(
      anyDocumentWithDuplicates,
      anyRules(),
      anySizes,
      async (text, rules, sizes) => {
        const expected = applyRules(JSON.parse(text), rules);
        for (const source of [text, split(encode(text), ...sizes)]) {
          assertEquals(await parseValue(source, rules), expected);
        }
      },
    ),
    RUNS,
  );
});
