import { assert, assertEquals } from "@std/assert";
import { JsonReader, JsonSyntaxError, LimitError, parseValue } from "../../../mod.ts";
import { concat, decode, encode, split } from "../../support/bytes.ts";
import { conformanceCases, hasData } from "../../support/data.ts";
import { factsOf, tokenize } from "../../support/json.ts";
import { testEachPath } from "../../support/paths.ts";

/** The open cases that are refused are those that are not valid UTF-8. docs/reading.md lists them. */
const REFUSED =
  /^n_|^i_string_(.*invalid.*utf-?8|UTF-8_invalid|UTF8_surrogate|iso_latin|lone_utf8|not_in_unicode|overlong|truncated-utf-8)/i;

async function skipAll(chunks: Uint8Array[]) {
  const reader = new JsonReader(chunks);
  await reader.skip();
  assertEquals(await reader.next(), undefined);
}

function textOf(name: string, bytes: Uint8Array) {
  const label = /utf-?16LE/i.test(name) ? "utf-16le" : /utf16BE/.test(name) ? "utf-16be" : "utf-8";
  return new TextDecoder(label).decode(bytes);
}

testEachPath(
  "JSONTestSuite passes whole and byte by byte, by tokens, values and skipping",
  async () => {
    const cases = conformanceCases();
    assert(cases.length > 300);
    for (const { name, bytes } of cases) {
      const expected = tokenize([bytes], {}, (token) => token.type);
      assertEquals(expected.error !== undefined, REFUSED.test(name), name);
      // Most cases are too short for a kernel. White space after them changes nothing else.
      const isPaddable = !expected.error?.truncated && !/16|null-byte/.test(name);
      const padded = isPaddable ? [concat([bytes, encode(" ".repeat(80))])] : [bytes];
      for (const chunks of [[bytes], split(bytes, 1), padded]) {
        assertEquals(tokenize(chunks, {}, (token) => token.type), expected, name);
        const failure = (error) => {
          assert(
            error instanceof JsonSyntaxError || error instanceof LimitError,
            `${name}: ${error}`,
          );
          return factsOf(error);
        };
        assertEquals(await skipAll(chunks).catch(failure), expected.error, name);
        const value = await parseValue(chunks).catch(failure);
        assertEquals(
          value,
          expected.error ?? JSON.parse(textOf(name, bytes)),
          `${name}: ${decode(bytes)}`,
        );
      }
    }
  },
  { ignore: !hasData },
);

testEachPath("each byte in each place of a \\u escape is taken only if it is a hex digit", () => {
  const before = `"${"pad".repeat(30)}\\n\\u`;
  for (let byte = 0; byte < 256; byte++) {
    for (let place = 0; place < 4; place++) {
      const bytes = encode(`${before}00e9\\u00e9"`);
      bytes[before.length + place] = byte;
      const isHex = /[\da-f]/i.test(String.fromCharCode(byte));
      assertEquals(tokenize([bytes]).error?.offset, isHex ? undefined : before.length + place);
    }
  }
});
