/** Seeded generators of awkward input. */
import fc from "fast-check";

export const SEEDED = { seed: 8259, numRuns: 150 };

/** Emoji, Hebrew, Georgian and Chakma, with all that JSON or HTML escapes. */
export const SCRIPTS = "a\"😀\\שלום\n<ქართული>&'𑄌𑄋𑄴𑄟\u2028\u2029…\x00\x7f/\ufeff";

const fragment = fc.oneof(
  fc.constantFrom(
    ...SCRIPTS,
    "\ud83d",
    "\ude00",
    "plain words that run on for a while ",
    "漢字かな",
  ),
  fc.string({ unit: "binary", maxLength: 4 }),
  fc.nat(127).map((unit) => String.fromCharCode(unit)),
);
export const anyText = fc.array(fragment, { maxLength: 90, size: "max" }).map((all) =>
  all.join("")
);
export const anyBytes = fc.uint8Array({ maxLength: 700, size: "max" });
export const anySizes = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 60, max: 400 })),
  {
    minLength: 1,
    maxLength: 5,
  },
);

// Once V8's JSON.parse has seen a key with a backslash, it can misread other escaped keys as that.
const key = fc.oneof(fc.constantFrom("a", "b", "0", "7", "__proto__", "toJSON", "a/~b"), fragment)
  .filter((text) => !text.includes("\\"));

/** Values that `JSON.parse` could have made. */
export const anyJson = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5, depthSize: "large" },
    fc.oneof(
      fc.constantFrom(null, true, false),
      fc.integer(),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
      fragment,
      anyText,
    ),
    fc.array(tie("value"), { maxLength: 5 }),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 5 }).map(Object.fromEntries),
  ),
})).value;
