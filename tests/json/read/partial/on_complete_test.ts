import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { LimitError, parsePartial, PartialParser } from "../../../../mod.ts";
import { split, toArray } from "../../../support/bytes.ts";

Deno.test("onComplete hears of the values that end within maxValueSize, under any chunking", async () => {
  const json = '["aaaa",12,[true] ,"bbbb"]';
  const ends = [7, 10, 16, 17, 25];
  for (let maxValueSize = 1; maxValueSize < json.length; maxValueSize++) {
    for (const size of [1, 3, 99]) {
      let count = 0;
      const options = { maxValueSize, onComplete: () => count++ };
      const expected = ends.filter((end) => end <= maxValueSize).length;
      const parser = new PartialParser(options);
      assertThrows(() => split(json, size).forEach((delta) => parser.push(delta)), LimitError);
      assertEquals(count, expected);
      count = 0;
      await assertRejects(() => toArray(parsePartial(split(json, size), options)), LimitError);
      assertEquals(count, expected);
    }
  }
});
