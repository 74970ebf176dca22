/** Every row, by group. A group loads on demand, so that a process holds only its own peers. */
import type { Row } from "./row.ts";

type Load = () => Promise<{ rows: Row[] }>;

const GROUPS: Record<string, Load[]> = {
  write: [
    () => import("./rows/write.ts"),
    () => import("./rows/write_field.ts"),
  ],
  read: [
    () => import("./rows/read.ts"),
    () => import("./rows/read_tokens.ts"),
    () => import("./rows/read_field.ts"),
  ],
  query: [() => import("./rows/query.ts")],
  lines: [() => import("./rows/lines.ts")],
  partial: [() => import("./rows/partial.ts")],
  pipe: [() => import("./rows/pipe.ts")],
  frames: [() => import("./rows/frames.ts")],
  assets: [() => import("./rows/assets.ts")],
  turns: [() => import("./rows/turns.ts")],
  command: [() => import("./rows/command.ts")],
  memory: [() => import("./rows/memory.ts")],
  import: [() => import("./rows/import.ts")],
  scaling: [
    () => import("./rows/scaling.ts"),
    () => import("./rows/offsets.ts"),
  ],
};

async function rowsIn(loads: Load[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const load of loads) rows.push(...(await load()).rows);
  return rows;
}

/** The rows whose id has any of `words` in it, or with no words all. */
export async function selectRows(words: string[]): Promise<Row[]> {
  const rows = await rowsIn(Object.values(GROUPS).flat());
  return rows.filter(({ id }) => words.length === 0 || words.some((word) => id.includes(word)));
}

/** The row of exactly this id. */
export async function findRow(id: string): Promise<Row> {
  const row = (await rowsIn(GROUPS[id.split("/")[0]!] ?? [])).find((row) => row.id === id);
  if (!row) throw new RangeError(`There is no row "${id}"`);
  return row;
}
