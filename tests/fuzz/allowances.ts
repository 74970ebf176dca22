/** Documents with the flaws that options allow, against their mended twins under `JSON.parse`. */
import { JsonReader, parseItems, parsePartial, parseValue } from "../../mod.ts";
import { assertEquals } from "../../tools/test/assert.ts";
import { concat, decode, encode, toArray, toText } from "../support/bytes.ts";
import { tokenize } from "../support/json.ts";
import { onPath, portable, simd } from "../support/paths.ts";
import { document } from "./documents.ts";
import type { Mutator } from "./mutator.ts";

const ALL = { nonFinite: true, controlCharacters: true, invalidText: "replace" } as const;
const BAD_TEXT = [[0xff], [0x80], [0xc3], [0xe2, 0x82], [0xf0, 0x9f, 0x98], [0xed, 0xa0, 0x80]];
/** Stands for `NaN`, which JSON can't spell. */
const NAN = 424242;
const NON_FINITE = [["NaN", `${NAN}`], ["Infinity", "1e999"], ["-Infinity", "-1e999"]];

function flawedDocument(random: Mutator) {
  const parts: Uint8Array[] = [];
  let mended = "";
  for (const [token] of `[${document(random)}]`.matchAll(/"[^"]*"|[\w.+-]+|[^]/g)) {
    let [bytes, twin] = [encode(token), token];
    if (token[0] === '"' && random.below(2)) {
      const flaw = concat(
        random.repeat(3, () => Uint8Array.from(random.pick([[random.below(32)], ...BAD_TEXT]))),
      );
      bytes = concat([bytes.subarray(0, -1), flaw, encode('"')]);
      twin = token.slice(0, -1) + JSON.stringify(decode(flaw)).slice(1);
    } else if (/^[\d-]/.test(token) && random.below(2)) {
      const [word, number] = random.pick(NON_FINITE);
      [bytes, twin] = [encode(word), number];
    }
    parts.push(bytes);
    mended += twin;
  }
  return { bytes: concat(parts), mended };
}

const parse = (json: string) => JSON.parse(json, (_, value) => value === NAN ? NaN : value);

/** The keys and scalars of a reader, with its string values as streams. */
async function streamedScalars(reader: JsonReader) {
  const scalars = [];
  for (let type; (type = await reader.peek());) {
    if (type === "string") {
      scalars.push((await toArray(reader.readText())).join(""));
      continue;
    }
    const token = await reader.next();
    if (type === "key") scalars.push(token.get("string"));
    if (type === "number") scalars.push(token.get("float64"));
  }
  return scalars;
}

export async function allowances(random: Mutator) {
  const { bytes, mended } = flawedDocument(random);
  const value = parse(mended);
  const scalars = mended.match(/"[^"]*"|[\d-][\w.+-]*/g)?.map(parse) ?? [];
  const chunks = () => random.below(3) ? random.split(bytes) : [bytes];
  await onPath(random.pick([simd, portable]), async () => {
    assertEquals(await parseValue(chunks(), ALL), value);
    assertEquals(await parseValue(chunks(), { ...ALL, numbers: "bigint", omit: ["$..z"] }), value);
    assertEquals(await toArray(parseItems(chunks(), "$[*]", ALL)), value);
    assertEquals(await toArray(parseItems(chunks(), "$[?@ == @ || @ != @]", ALL)), value);
    assertEquals(await toArray(parseItems(chunks(), "$.none", ALL)), []);
    assertEquals((await toArray(parsePartial(chunks(), ALL))).at(-1), value);
    assertEquals(await streamedScalars(new JsonReader(chunks(), ALL)), scalars);
    assertEquals(await toText(new JsonReader(chunks(), ALL).readRaw()), decode(bytes));
    // Offsets count in the input as it came.
    const quotes = tokenize(chunks(), ALL, ({ type, offset }) => /key|string/.test(type) && offset);
    const expected = [...bytes.keys()].filter((at) => bytes[at] === 0x22);
    assertEquals(quotes.tokens.filter(Boolean), expected.filter((_, index) => index % 2 === 0));
  });
}
