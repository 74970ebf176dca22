/** The documents that the JSON rows write and read. */
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { seeded } from "./bytes.ts";

/** A document, and where its items are. */
export interface Document {
  value: unknown;
  /** Its text, where that is not what `JSON.stringify` gives. */
  text?: string;
  indent?: number;
  /**
   * The steps from the root to the items: a key, `"*"` for each member or `"[*]"` for each
   * element.
   */
  steps: string[];
}

function findCorpus(): string | undefined {
  try {
    const root = fileURLToPath(new URL("..", import.meta.url));
    const folder = resolve(root, process.env.SLUICE_DATA ?? "../shared", "corpus");
    return existsSync(folder) ? folder : undefined;
  } catch (error) {
    // `deno bench` with no permissions.
    if ((error as Error).name === "NotCapable") return undefined;
    throw error;
  }
}

/** The folder of the corpus. Without it, generated documents stand in. */
export const corpusFolder: string | undefined = findCorpus();

export const NO_CORPUS =
  "The corpus is missing or unreadable (see SLUICE_DATA), so its rows ran on generated documents.";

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
  "🌊🚰 𑄌𑄋𑄴𑄟𑄳𑄦",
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

function generated(make: (random: () => number) => unknown, ...steps: string[]): () => Document {
  return () => ({ value: parsed(make(seeded(7))), steps });
}

const listOf = (count: number, make: (index: number, random: () => number) => unknown) =>
  generated((random) => ({ items: times(count, (i) => make(i, random)) }), "items", "[*]");

function fromCorpus(name: string, ...steps: string[]): [string, () => Document] {
  return [name, () => {
    const text = readFileSync(join(corpusFolder!, `${name}.json`), "utf8");
    return { value: JSON.parse(text), text, steps };
  }];
}

/** Four real documents, or their stand-ins. */
export const CORPUS: Record<string, () => Document> = corpusFolder
  ? Object.fromEntries([
    fromCorpus("twitter", "statuses", "[*]"),
    fromCorpus("citm_catalog", "performances", "[*]"),
    fromCorpus("gsoc-2018", "*"),
    fromCorpus("canada", "features", "[*]", "geometry", "coordinates", "[*]"),
  ])
  : {
    "generated posts": listOf(2000, (i, random) => ({
      user: smallRecord(i),
      text: prose(20, random) + SCRIPTS[i % SCRIPTS.length],
    })),
    "generated records": listOf(300, (i) => ({ id: i, seats: times(40, smallRecord) })),
    "generated articles": listOf(1200, (i, random) => ({ id: i, body: prose(500, random) })),
    "generated outlines": listOf(
      500,
      (_, random) => times(100, () => [random() * -140, random() * 80]),
    ),
  };

/** Kinds of document that the corpus lacks, to catch tuning that suits only the corpus. */
export const SHAPES: Record<string, { title: string; make: () => Document }> = {
  scripts: {
    title: "text in other scripts",
    make: listOf(3000, (id, random) => ({
      id,
      text: times(7, () => SCRIPTS[Math.floor(random() * SCRIPTS.length)]).join(" "),
    })),
  },
  indented: {
    title: "indented text",
    make: () => ({
      ...listOf(3000, (i) => ({ user: smallRecord(i), tags: ["a", "b"], at: { x: i, y: -i } }))(),
      indent: 2,
    }),
  },
  tiny: { title: "tiny items", make: listOf(100_000, (i) => i % 2 ? i % 1000 : { a: i % 10 }) },
  wide: { title: "one wide object", make: generated(() => wideObject(50_000), "*") },
  deep: { title: "nesting 200 deep", make: listOf(300, () => nested(200)) },
};

/** A document of 1 kB. */
export const kilobyteDocument: () => Document = listOf(12, smallRecord);

/** The items of `value`, by a plain walk. */
export function itemsOf(value: unknown, steps: string[]): unknown[] {
  let level = [value];
  for (const step of steps) {
    const next: unknown[] = [];
    for (const parent of level as Record<string, unknown>[]) {
      if (step === "[*]") {
        for (const item of parent as unknown as unknown[]) next.push(item);
      } else if (step === "*") {
        for (const key in parent) next.push(parent[key]);
      } else next.push(parent[step]);
    }
    level = next;
  }
  return level;
}

/** Applies `make` to each document, once it is asked for. */
export function casesOf<T>(
  documents: Record<string, () => Document>,
  make: (document: Document) => T,
): Record<string, () => T> {
  return Object.fromEntries(
    Object.entries(documents).map(([name, load]) => [name, () => make(load())]),
  );
}
