/** Values that are made from a seed, and so are the same in every run. */

const WORDS = "the of stream value and pipe buffer to a record which is flat memory in"
  .split(" ");
const SCRIPTS = [
  "поток данных без остановки",
  "تدفق البيانات دون توقف",
  "זרם נתונים ללא הפסקה",
  "डेटा की धारा बिना रुके",
  "データの流れは止まらない",
  "데이터 흐름은 멈추지 않는다",
  "მონაცემთა ნაკადი",
  "ροή δεδομένων χωρίς διακοπή",
  "กระแสข้อมูลไม่หยุด",
  "数据流永不停歇",
  "débit de données régulier",
  "🌊🚰 𑄌𑄋𑄴𑄟𑄳𑄦",
  "👩‍💻 👍🏽 🇵🇹 ❤️",
];

/** An array of `make(0)`, `make(1)` and so on. */
export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** `count` words of ASCII, in lines and with some in quotes. */
export function prose(count: number, random: () => number): string {
  return times(count, () => {
    const word = WORDS[Math.floor(random() * WORDS.length)]!;
    const dice = random();
    return dice < 0.02 ? `"${word}" ` : dice < 0.09 ? `${word}.\n` : `${word} `;
  }).join("");
}

/** A small row, as a database gives. */
export interface SmallRecord {
  id: number;
  name: string;
  email: string;
  active: boolean;
  score: number;
}

export const smallRecord = (id: number): SmallRecord => ({
  id,
  name: `user ${id}`,
  email: `user${id}@example.com`,
  active: id % 3 !== 0,
  score: id % 1000 / 8,
});

/** An object of `count` members. */
export const wideObject = (count: number): Record<string, number> =>
  Object.fromEntries(times(count, (i) => [`key_${i.toString(36)}`, i]));

/** A value `depth` containers deep. */
export function nested(depth: number): unknown {
  let value: unknown = 1;
  for (let i = 0; i < depth; i++) value = i % 2 ? { child: value } : [value];
  return value;
}

/** The object as `JSON.parse` would give it, with flat strings. */
export const parsed = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/** `count` phrases, in many scripts and with emoji. */
export const phrases = (count: number, random: () => number): string =>
  times(count, () => SCRIPTS[Math.floor(random() * SCRIPTS.length)]).join(" ");

/** A word that is unlikely to come twice. */
export const rareWord = (random: () => number): string =>
  WORDS[Math.floor(random() * WORDS.length)] + "_" +
  Math.floor(random() * 2 ** 32).toString(36);

/** A tree of small objects: one branch is `depth` deep, and shorter ones come off it. */
export function tree(depth: number, random: () => number): unknown {
  const node = {
    kind: WORDS[Math.floor(random() * WORDS.length)],
    at: Math.floor(random() * 1e4),
  };
  if (depth === 0) return { ...node, name: rareWord(random) };
  if (random() < 0.5) return { ...node, body: tree(depth - 1, random) };
  return {
    ...node,
    children: [tree(depth >> 2, random), tree(depth - 1, random)],
  };
}
