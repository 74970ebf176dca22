/** Finds the benchmark's rows. Every file in rows/ that exports `rows` is part of it. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "./harness/folders.ts";
import type { ListedRow, Row } from "./row.ts";

/** The report's heading for each group, in order. A group is the part of an id before the slash. */
export const GROUPS: Record<string, string> = {
  file: "Large files, in a whole process",
  upload: "Uploads",
  write: "Writing",
  read: "Reading",
  query: "Queries and rewriting",
  lines: "JSON Lines",
  partial: "Partial values",
  pipe: "The pipe",
  frames: "Frames",
  assets: "Assets",
  turns: "Yielding to the event loop",
  command: "The command",
  memory: "Peak memory",
  import: "Importing",
  growth: "Growth of query time",
  scaling: "Linear time, and counts past 4 GiB",
};

export const groupOf = ({ id }: Row): string => id.split("/")[0]!;

/** The rows of one file. A measuring process loads only that, so it holds no other row's peers. */
export async function loadRows(file: string): Promise<ListedRow[]> {
  const { rows = [] }: { rows?: Row[] } = await import(`./rows/${file}.ts`);
  return rows.map((row) => ({ ...row, file }));
}

/** Every row, in the report's order. A file that can't be loaded is passed to `onError`. */
export async function allRows(
  onError: (file: string, error: Error) => void,
): Promise<ListedRow[]> {
  const rows: ListedRow[] = [];
  for (const name of readdirSync(join(root, "bench", "rows")).sort()) {
    if (!name.endsWith(".ts")) continue;
    await loadRows(name.slice(0, -".ts".length)).then(
      (found) => rows.push(...found),
      (error) => onError(`bench/rows/${name}`, error),
    );
  }
  const order = [...new Set([...Object.keys(GROUPS), ...rows.map(groupOf)])];
  return rows.sort((a, b) => order.indexOf(groupOf(a)) - order.indexOf(groupOf(b)));
}

/** The rows whose id contains any of `words`. With no words, that is all of them. */
export function selectRows(rows: ListedRow[], words: string[]): ListedRow[] {
  return rows.filter(({ id }) => words.length === 0 || words.some((word) => id.includes(word)));
}
