/** The JSON that the fuzzer starts from, and the words that it damages it with. */
import type { Mutator } from "./mutator.ts";

const SCALARS = [
  "true",
  "false",
  "null",
  "0",
  "-0",
  "12",
  "-1.5e+10",
  "1E2",
  "0.1234567890123456789",
];
const TEXTS = [
  "",
  "a",
  "b",
  "é😀",
  "\\n\\u00e9",
  "\\ud83d\\ude00",
  "words to fill a whole vector or two",
];
export const WORDS = [
  ...'{}[],:"\\/*-+.e0 \n\t\r',
  "//",
  "/*",
  "*/",
  "\\u",
  "\0",
  "é",
  "tru",
  " ".repeat(40),
];

export function document(random: Mutator, depth = 0): string {
  const space = () => random.pick(["", "", "", " ", "\n  "]);
  const member = () => space() + document(random, depth + 1) + space();
  const kind = depth > 4
    ? random.below(2)
    : depth === 0
    ? 3 - random.below(random.pick([2, 4]))
    : random.below(4);
  if (kind === 0) return random.pick(SCALARS);
  if (kind === 1) return `"${random.repeat(3, () => random.pick(TEXTS)).join("")}"`;
  if (kind === 2) return `[${random.repeat(5, member)}]`;
  return `{${random.repeat(4, () => `${space()}"${random.pick(TEXTS)}"${space()}:${member()}`)}}`;
}
