import { assert, assertEquals } from "@std/assert";
import { itemsToSee, selectsItem } from "../../../src/json/path/item_selectors.ts";
import { parsePath } from "../../../src/json/path/syntax/parse_path.ts";
import { indicesOf } from "../../support/json_path_oracle.ts";

const positions = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 5];
const bounds = [undefined, ...positions];
const selectors = [
  ...positions.map((index) => ({ kind: "index", index })),
  ...bounds.flatMap((start) =>
    bounds.flatMap((end) =>
      [-3, -2, -1, 0, 1, 2, 3].map((step) => ({ kind: "slice", start, end, step }))
    )
  ),
];

/** Whether counting no further than `seen` gives a plain slice's items, at every length. */
function isRightSeeing(selector, seen: number) {
  for (let length = 0; length < 20; length++) {
    const expected = indicesOf(selector, length);
    for (let index = 0; index < length; index++) {
      const isSelected = selectsItem(selector, index, Math.min(length - index, seen));
      if (isSelected !== expected.includes(index)) return false;
    }
  }
  return true;
}

Deno.test("indices and slices select as a plain slice does, however far beyond need one counts", () => {
  for (const selector of selectors) {
    for (const extra of [0, 1, 2, Infinity]) {
      assert(isRightSeeing(selector, itemsToSee(selector) + extra), JSON.stringify(selector));
    }
  }
});

Deno.test("counting one item fewer than is asked for gives a wrong answer", () => {
  for (const selector of selectors.filter((selector) => itemsToSee(selector) > 0)) {
    const fewer = Math.min(itemsToSee(selector) - 1, 10);
    assert(!isRightSeeing(selector, fewer), JSON.stringify(selector));
  }
});

Deno.test("only a stride from the end needs the whole array", () => {
  const [{ selectors }] = parsePath("$[3, 1:9:2, ::-1, -1, -3:, :-2, 4::-2, ::-2]");
  assertEquals(selectors.map(itemsToSee), [0, 0, 0, 2, 4, 3, 5, Infinity]);
});
