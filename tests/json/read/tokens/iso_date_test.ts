import { assertEquals } from "@std/assert";
import { tokenize } from "../../../support/json.ts";

const dateOf = (text: string) =>
  tokenize([`"${text}"`], {}, (token) => token.tryGet("date")?.toISOString()).tokens[0];

Deno.test("a leap second is read as the second before it", () => {
  assertEquals(dateOf("2016-12-31T23:59:60Z"), "2016-12-31T23:59:59.000Z");
  assertEquals(dateOf("2017-01-01T08:59:60.25+09:00"), "2016-12-31T23:59:59.250Z");
  assertEquals(dateOf("2016-12-31T23:59:61Z"), undefined);
});
