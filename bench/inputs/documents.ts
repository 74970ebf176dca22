/** The documents that the JSON rows write and read. */
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { root } from "../harness/folders.ts";
import { seeded } from "./bytes.ts";
import {
  nested,
  parsed,
  phrases,
  prose,
  rareWord,
  smallRecord,
  times,
  tree,
  wideObject,
} from "./generated.ts";

/** A document, and where its items are. */
export interface Document {
  value: unknown;
  /** Its text, where that is not what `JSON.stringify` gives. */
  text?: string;
  indent?: number;
  /** The steps from the root to the items: a key, `"*"` for members or `"[*]"` for elements. */
  steps: string[];
  /** The way from an item to a number or a string, which queries pick and filter by. */
  field?: (string | number)[];
}

const folder = resolve(root, process.env.SLUICE_DATA ?? "../shared", "corpus");

/** The folder of the corpus. Without it, generated documents stand in. */
export const corpusFolder: string | undefined = existsSync(folder) ? folder : undefined;

export const NO_CORPUS =
  "The corpus is missing or unreadable (see SLUICE_DATA), so its rows ran on generated documents.";

function listOf(
  count: number,
  make: (index: number, random: () => number) => unknown,
  field: Document["field"] = ["rank"],
): () => Document {
  return () => {
    const random = seeded(7);
    const value = parsed({ items: times(count, (i) => make(i, random)) });
    return { value, steps: ["items", "[*]"], field };
  };
}

/** A list of objects that each have a `rank` among their other members. */
const rankedList = (
  count: number,
  make: (index: number, random: () => number) => object,
) =>
  listOf(
    count,
    (id, random) => ({
      id,
      rank: Math.floor(random() * 1e6),
      ...make(id, random),
    }),
  );

function fromCorpus(
  name: string,
  steps: string,
  field: Document["field"],
): () => Document {
  return () => {
    const text = readFileSync(join(corpusFolder!, `${name}.json`), "utf8");
    return { value: JSON.parse(text), text, steps: steps.split(" "), field };
  };
}

const posts = rankedList(2000, (i, random) => ({
  user: smallRecord(i),
  text: prose(20, random) + phrases(1, random),
}));

/** Four real documents, or their stand-ins. */
export const CORPUS: Record<string, () => Document> = corpusFolder
  ? {
    twitter: fromCorpus("twitter", "statuses [*]", ["user", "followers_count"]),
    citm_catalog: fromCorpus("citm_catalog", "performances [*]", ["start"]),
    "gsoc-2018": fromCorpus("gsoc-2018", "*", ["name"]),
    canada: fromCorpus("canada", "features [*] geometry coordinates [*]", [
      0,
      0,
    ]),
  }
  : {
    "generated posts": posts,
    "generated records": rankedList(
      300,
      () => ({ seats: times(40, smallRecord) }),
    ),
    "generated articles": rankedList(1200, (i, random) => ({
      name: `article ${i}`,
      body: prose(500, random),
    })),
    "generated outlines": rankedList(500, (i, random) => ({
      name: `outline ${i}`,
      points: times(100, () => [random() * -140, random() * 80]),
    })),
  };

/** Kinds of document that those four lack, to catch tuning that suits only them. */
export const OTHERS: Record<string, () => Document> = {
  ...corpusFolder && { random: fromCorpus("random", "result [*]", ["phone"]) },
  "scripts and emoji": rankedList(3000, (_, random) => ({
    name: phrases(1, random),
    text: phrases(7, random),
  })),
  "deep trees": rankedList(400, (_, random) => ({ root: tree(20, random) })),
  "distinct keys": rankedList(2000, (i, random) => ({
    name: `item ${i}`,
    values: Object.fromEntries(
      times(12, (at) => [rareWord(random), at % 2 ? at : `v${i}`]),
    ),
  })),
};

/** Documents at the edge of what is usual. */
export const EXTREMES: Record<string, () => Document> = {
  indented: () => ({
    ...listOf(
      3000,
      (i) => ({ user: smallRecord(i), tags: ["a", "b"], at: { x: i, y: -i } }),
    )(),
    indent: 2,
  }),
  "one wide object": () => ({
    value: parsed(wideObject(30_000)),
    steps: ["*"],
  }),
  "nesting 200 deep": listOf(300, () => nested(200)),
};

/** Items such as `[1,"a"]`. */
export const tinyItems: () => Document = listOf(
  50_000,
  (i) => [i % 1000, String.fromCharCode(97 + i % 26)],
);

/** A document of 1 kB. */
export const kilobyteDocument: () => Document = listOf(12, smallRecord);

export const textOf = ({ value, text, indent }: Document): string =>
  text ?? JSON.stringify(value, null, indent);

/** `steps` in JSONPath, with no `$`. */
export const spell = (steps: (string | number)[]): string =>
  steps.map((step) => typeof step === "number" ? `[${step}]` : step === "[*]" ? step : `.${step}`)
    .join("");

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

/** The value of every member called `name`, in document order. */
export function descendants(value: unknown, name: string): unknown[] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) =>
    key === name ? [member, ...descendants(member, name)] : descendants(member, name)
  );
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
