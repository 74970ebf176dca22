/** Splits the items at a path into files, each a JSON array. No part is held in memory. */
import { type ByteSource, parseItems, stringifyStream } from "@sluice/sluice";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";

/** Writes `size` items to each of `1.json`, `2.json` and so on, and returns the number of files. */
export async function splitFile(
  source: ByteSource,
  path: string,
  { folder, size }: { folder: string; size: number },
): Promise<number> {
  if (!Number.isInteger(size) || size < 1) throw new RangeError("size must be 1 or more");
  // With "lossless", each number is written as it was read.
  await using items = parseItems(source, path, { numbers: "lossless", required: true });
  let next = await items.next();
  async function* part(): AsyncGenerator<unknown> {
    for (let left = size; !next.done; next = await items.next()) {
      if (left-- === 0) return;
      yield next.value;
    }
  }
  let count = 0;
  while (!next.done) await writeFile(join(folder, `${++count}.json`), stringifyStream(part()));
  return count;
}
