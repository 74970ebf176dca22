/** Filters an export of any size, `{"orders":[…]}`, into a JSON Lines file. */
import { asLines, type ByteSource, localFile, parseItems, stringifyStream } from "@sluice/sluice";
import { rename, rm } from "node:fs/promises";

/** `source` may be `localFile(path)`, a `Response` or any stream. */
export async function filterExport(
  source: ByteSource,
  country: string,
  target: string,
): Promise<void> {
  const orders = parseItems(source, "$.orders[*]", {
    where: `@.country == ${JSON.stringify(country)}`,
    // A 64-bit id, or a price of 1.10, is then written as it was read.
    numbers: "lossless",
  });
  // JSON Lines that stop early look complete, so the file gets its name only at the end.
  const unfinished = `${target}.unfinished`;
  try {
    await stringifyStream(asLines(orders)).pipeTo(localFile(unfinished).writable);
    await rename(unfinished, target);
  } finally {
    await rm(unfinished, { force: true });
  }
}
