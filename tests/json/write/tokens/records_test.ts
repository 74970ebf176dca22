import { assertEquals, assertThrows } from "@std/assert";
import { asLines, asRaw, jsonLength, stringifyStream, writeJson } from "../../../../mod.ts";
import { mediaTypeOf } from "../../../../src/json/write/internal.ts";
import { encode, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";

const VALUES = [{ a: [1, "é\n\x1e"] }, 7, "x".repeat(70_000), null, Array(20_000).fill(0), []];

for (const [multipleValues, start] of [["lines", ""], ["sequence", "\x1e"]]) {
  Deno.test(`"${multipleValues}" frames each root, however it is written`, async () => {
    for (const newline of ["\n", "\r\n"]) {
      const options = { multipleValues, newline };
      const framed = (values) => values.map((v) => start + JSON.stringify(v) + newline).join("");
      const expected = framed(VALUES);
      assertEquals(written((json) => VALUES.forEach((v) => json.value(v)), options), expected);
      assertEquals(await toText(stringifyStream(asLines(VALUES), options)), expected);
      assertEquals(await jsonLength(asLines(VALUES), options), encode(expected).length);
      assertEquals(await toText(stringifyStream(asLines([]), options)), "");
      const byTokens = written((json) => {
        json.beginArray().endArray().number(1).beginString().segment("a").endString();
        assertThrows(() => json.raw("[1,]"), SyntaxError);
        json.raw("[1,\n2]").value(asRaw("3\n")).value({ [writeJson]: (to) => void to.null() });
      }, options);
      assertEquals(byTokens, framed([[], 1, "a", [1, 2], 3, null]));
    }
  });
}

Deno.test("a sequence may be indented, and lines may not", async () => {
  const stream = stringifyStream(asLines([[1], 2]), { multipleValues: "sequence", indent: 1 });
  assertEquals(await toText(stream), "\x1e[\n 1\n]\n\x1e2\n");
  assertThrows(
    () => stringifyStream(1, { multipleValues: "lines", indent: 1 }),
    TypeError,
    "indent",
  );
  assertThrows(() => stringifyStream(1, { multipleValues: "ndjson" }), TypeError, '"sequence"');
});

Deno.test("each kind of document has its media type", () => {
  const typesOf = (value) =>
    [false, true, "lines", "sequence"].map((multipleValues) =>
      mediaTypeOf(value, { multipleValues }).replace("application/", "")
    );
  assertEquals(typesOf([]), ["json", "x-ndjson", "x-ndjson", "json-seq"]);
  assertEquals(typesOf(asLines(() => [])), ["x-ndjson", "x-ndjson", "x-ndjson", "json-seq"]);
});
