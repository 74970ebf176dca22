import { assert, assertEquals } from "@std/assert";
import { compileFilter } from "../../../../src/json/path/filter/compile_filter.ts";
import { parsePath } from "../../../../src/json/path/syntax/parse_path.ts";
import { ctsCases, hasCts, locate, valueAt } from "../../../support/json_path_oracle.ts";
import { plainNodes } from "./plain_nodes.ts";

Deno.test({
  name: "every filter of the compliance suite keeps the candidates that the suite lists",
  ignore: !hasCts,
  fn() {
    let count = 0;
    for (const { name, selector, document, isInvalid, usesRoot, locations } of ctsCases()) {
      if (isInvalid || usesRoot) continue;
      const segments = parsePath(selector);
      const { selectors } = segments.at(-1) ?? { selectors: [] };
      if (selectors.length === 0 || selectors.some(({ kind }) => kind !== "filter")) continue;
      const filters = selectors.map(({ test }) => compileFilter(test));
      const candidates = locate(document, selector.replace(/\[\s*\?.*/s, "[*]"));
      const kept = candidates.filter((at) =>
        filters.some((keeps) => keeps(plainNodes(JSON.stringify(valueAt(document, at))), 0))
      );
      assertEquals(kept, locations, name);
      count++;
    }
    assert(count > 250, `only ${count} cases ran`);
  },
});
