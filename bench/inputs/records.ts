/** Records for JSON Lines. */
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { encoder, seeded } from "./bytes.ts";
import { CORPUS, corpusFolder, itemsOf } from "./documents.ts";
import { prose, smallRecord, times } from "./generated.ts";

export interface Tweet {
  id_str: string;
  user: { screen_name: string; followers_count: number };
}

/** The hundred tweets of the corpus, or their stand-ins. */
export function tweets(): Tweet[] {
  if (CORPUS.twitter) {
    const { value, steps } = CORPUS.twitter();
    return itemsOf(value, steps) as Tweet[];
  }
  const random = seeded(9);
  return times(100, (id) => ({
    id_str: String(id),
    text: prose(30, random),
    user: { ...smallRecord(id), screen_name: `user_${id}`, followers_count: id * 37 % 100 },
    readers: times(50, smallRecord),
  }));
}

/** Rows of a shop's catalogue, each an array, or their stand-ins. */
export function products(): unknown[] {
  if (!corpusFolder) {
    return times(800, (id) => [id, prose(70, seeded(id + 1)), id / 8]);
  }
  const text = readFileSync(
    join(corpusFolder, "amazon_cellphones.ndjson"),
    "utf8",
  );
  return text.trimEnd().split("\n").map((line) => JSON.parse(line));
}

/** `records` as JSON Lines, so many times over. */
export function linesOf(records: unknown[], repeats: number = 1): Uint8Array {
  const block = encoder.encode(
    records.map((record) => `${JSON.stringify(record)}\n`).join(""),
  );
  return new Uint8Array(Buffer.concat(times(repeats, () => block)));
}

/** `values`, so many times over. */
export const cycled = <T>(values: T[], repeats: number): T[] => times(repeats, () => values).flat();
