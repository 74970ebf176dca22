/** Filters an export of any size, `{"orders":[…]}`, into a JSON Lines file. */
import { asLines, type ByteSource, parseItems, stringifyStream } from "@sluice/sluice";
import { rename, rm, writeFile } from "node:fs/promises";

async function* ordersOf(source: ByteSource, country: string): AsyncGenerator<unknown> {
  // With "lossless", a 64-bit id or a price of 1.10 is written as it was read.
  const orders = parseItems<{ country?: string }>(source, "$.orders[*]", { numbers: "lossless" });
  for await (const order of orders) if (order.country === country) yield order;
}

/** `source` may be a `Response`, an open file or any stream. */
export async function filterExport(
  source: ByteSource,
  country: string,
  target: string,
): Promise<void> {
  // JSON Lines that stop early look complete, so the file gets its name only at the end.
  const unfinished = `${target}.unfinished`;
  try {
    await writeFile(unfinished, stringifyStream(asLines(ordersOf(source, country))));
    await rename(unfinished, target);
  } finally {
    await rm(unfinished, { force: true });
  }
}
