/** The patterns of `match` and `search`, against JavaScript's `RegExp`. */
import { parseItems } from "../../mod.ts";
import { assert, assertEquals } from "../../tools/test/assert.ts";
import { toArray } from "../support/bytes.ts";
import type { Mutator } from "./mutator.ts";

const words = (text: TemplateStringsArray) => text.raw[0].trim().split(/\s+/);

const ATOMS = words`a a b A k s é 1 - @ 😀 . . \d \D \w \W \s \S \n \t \0 \cJ \x41 \u0061 \u{1F600}
  \ud83d\ude00 \. \$ \/ \\ \p{Lu} \P{L} \p{Script=Latin} [ab] [^a] [a-z] [^A-Z] [\d_] [^\s\w] [\W1]
  [\D] [\b] [] [^] [-\w] [\w-] [$^.] [\]\\] [\u{1F600}-\u{1F602}] [a-b-c]`;
const ANCHORS = words`^ $ \b \B`;
const QUANTIFIERS = words`* + ? {0} {2} {2,} {0,2} {1,3}`;
const DAMAGE = [...words`( ) [ ] { } | * ? \ (?= (?<! \1 \k<g> (?: - {2,1} \u \p{ \A`, ""];
const LETTERS = [..."aaabbAkKsSéÉ1_-@$./\\ \t\n\0\b😀\u017f\u212a\u00a0"];

function pattern(random: Mutator, depth = 0): string {
  const atom = () => {
    if (depth > 1 || random.below(4) > 0) return random.pick(ATOMS);
    const name = `${random.below(2 ** 30)}`.replace(/\d/g, (digit) => "ghijklmnop"[digit]);
    const opener = random.pick(["(", "(?:", `(?<${name}>`]);
    return `${opener}${pattern(random, depth + 1)})`;
  };
  const piece = () => {
    if (random.below(7) === 0) return random.pick(ANCHORS);
    return atom() + (random.below(2) ? "" : random.pick(QUANTIFIERS) + random.pick(["", "?"]));
  };
  const branch = () => random.repeat(3, piece).join("");
  return [branch(), ...random.repeat(1, branch)].join("|");
}

function compiled(source: string, flags: string) {
  try {
    return new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

/** What `RegExp` takes gives its answers, or is refused if it needs backtracking. */
export async function patterns(random: Mutator) {
  const flags = [..."ims"].filter(() => random.below(3) === 0).join("");
  const parts = [...pattern(random)];
  if (random.below(3) === 0) {
    parts.splice(random.below(parts.length + 1), random.below(2), random.pick(DAMAGE));
  }
  const source = parts.join("");
  const texts = Array.from({ length: 24 }, () => random.repeat(4, () => random.pick(LETTERS)))
    .map((letters) => letters.join(""));
  const literal = JSON.stringify(flags ? `(?${flags})${source}` : source);
  const kept = (call) => toArray(parseItems(JSON.stringify(texts), `$[?${call}(@, ${literal})]`));

  const isValid = compiled(source, "u") !== undefined;
  let matched;
  try {
    matched = await kept("match");
  } catch (error) {
    assert(error instanceof SyntaxError, `${literal}: ${error}`);
    return assert(!isValid || /\(\?<?[=!]|\\[1-9k]/.test(source), `${literal}: ${error}`);
  }
  if (!isValid) {
    // Taken beyond the `u` flag: escaped punctuation, a dash by a class, a repeated anchor, flags.
    const extras = /\\[^a-z\d]|-\\[dwsp]|(\\[dws]|\})-|([$^]|\\b)[*+?{]|\(\?[-ims]/i;
    return assert(extras.test(source), `${literal} was taken`);
  }
  // The ends are spelled out: `m` changes `^` and `$`, and V8 searches inside surrogate pairs.
  const whole = new RegExp(`(?<![^])(?:${source})(?![^])`, flags + "uy");
  const anywhere = new RegExp(`[\\0-\\u{10ffff}]*?(?:${source})`, flags + "uy");
  const passing = (form: RegExp) => texts.filter((text) => (form.lastIndex = 0, form.test(text)));
  assertEquals(matched, passing(whole), `match ${literal}`);
  assertEquals(await kept("search"), passing(anywhere), `search ${literal}`);
}
