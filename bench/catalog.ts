/** Every row, by group. A group loads on demand, so that a process holds only its own peers. */
import type { Row } from "./row.ts";

const GROUPS: Record<string, () => Promise<{ rows: Row[] }>> = {
  write: () => import("./rows/write.ts"),
  read: () => import("./rows/read.ts"),
  pipe: () => import("./rows/pipe.ts"),
  frames: () => import("./rows/frames.ts"),
  assets: () => import("./rows/assets.ts"),
  memory: () => import("./rows/memory.ts"),
  import: () => import("./rows/import.ts"),
  scaling: () => import("./rows/scaling.ts"),
};

/** The rows whose id has any of `words` in it. With no words, all but the `scaling` group. */
export async function selectRows(words: string[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const load of Object.values(GROUPS)) rows.push(...(await load()).rows);
  return rows.filter(({ id }) =>
    words.length === 0 ? !id.startsWith("scaling/") : words.some((word) =>
      id.includes(word) &&
      (!id.startsWith("scaling/") || word.startsWith("scaling"))
    )
  );
}

/** The row of exactly this id. */
export async function findRow(id: string): Promise<Row> {
  const group = await GROUPS[id.split("/")[0]!]?.();
  const row = group?.rows.find((row) => row.id === id);
  if (!row) throw new RangeError(`There is no row "${id}"`);
  return row;
}
