import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parsePartial } from "../../../../mod.ts";
import { SEEDED } from "../../../support/arbitraries.ts";
import { encode, split } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { arriving, pushAll } from "./growth.ts";

const fragment = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom("a", "some words ", "é", "漢", "😀", "x".repeat(70)) },
  { weight: 4, arbitrary: fc.constantFrom("\\n", "\\\\", "\\ud83d", "\\ude00", "\\u0041", '","') },
  { weight: 1, arbitrary: fc.constantFrom("\n", '"', "\\", '"]', '"]\n["') },
);
/** An array of strings, or a damaged one, in deltas that cut no character. */
const anyDeltas = fc.tuple(
  fc.constantFrom('["', '\ufeff["', 'Say:\n["'),
  fc.array(fragment, { maxLength: 40, size: "max" }),
  fc.constantFrom('"]', ""),
  fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 4 }),
).map(([head, middle, tail, sizes]) =>
  split([...head + middle.join("") + tail], ...sizes).map((characters) => characters.join(""))
);
const anyOptions = fc.record({
  extract: fc.boolean(),
  controlCharacters: fc.constant(true),
  maxValueSize: fc.integer({ min: 20, max: 900 }),
}, { requiredKeys: [] });

Deno.test("each push of text shows what its bytes would, with the same error", () =>
  fc.assert(
    fc.property(anyDeltas, anyOptions, (deltas, options) => {
      assertEquals(pushAll(deltas, options), pushAll(deltas.map(encode), options));
    }),
    { ...SEEDED, numRuns: 400 },
  ));

Deno.test("parsePartial yields for text what it does for bytes with no fast path", () =>
  fc.assert(
    fc.asyncProperty(anyDeltas, anyOptions, async (deltas, options) => {
      const read = (chunks, preventCancel) =>
        outcome(parsePartial(arriving(chunks), { ...options, snapshots: true, preventCancel }));
      assertEquals(await read(deltas, false), await read(deltas.map(encode), true));
    }),
    SEEDED,
  ));

Deno.test("a long plain string is whole after each delta, and a later fault has its place", () => {
  const deltas = ['"', ...Array.from({ length: 2000 }, (_, i) => `é${i} `), encode("\n")];
  const { shown, error } = pushAll(deltas);
  const text = deltas.slice(1, -1).join("");
  let length = 0;
  assertEquals(
    shown.map((part) => part.length),
    shown.map((_, i) => i && (length += deltas[i].length)),
  );
  assertEquals(shown.at(-1), text);
  assertEquals([error.column, error.offset], [text.length + 2, encode(text).length + 1]);
});

Deno.test("onProgress hears of each delta", () => {
  const counts = [];
  pushAll(['"a', "b", "c", '"'], { onProgress: (bytes) => counts.push(bytes) });
  assertEquals(counts, [2, 3, 4, 5]);
});

Deno.test("digits that end a cut escape are not shown as text, after a repair has moved offsets", () => {
  const chunks = [Uint8Array.of(0x22, 0xff), "\\u", "0041", '"'];
  assertEquals(pushAll(chunks, { invalidText: "replace" }).shown.slice(2), ["\ufffdA", "\ufffdA"]);
});

Deno.test("a string never shortens while extract scans what was shown, a part at a time", async () => {
  const deltas = ['["a', ...Array.from({ length: 100 }, () => "word "), '"]'];
  const { values } = await outcome(
    parsePartial(arriving(deltas), { extract: true, snapshots: true }),
  );
  assertEquals(values.map(([text]) => text.length), deltas.slice(1).map((_, i) => 1 + i * 5));
});
