/** Imports the rows of `{"rows":[…]}`, and after a crash goes on without reading the start again. */
import { parseEntries } from "@sluice/sluice";
import { createReadStream } from "node:fs";

/** Stores `rows` and `offset` in one transaction, so that no row is lost or comes twice. */
export type Commit = (rows: unknown[], offset: number) => Promise<void>;

/** `offset` is the last one that was committed, or 0. */
export async function importRows(file: string, offset: number, commit: Commit): Promise<void> {
  // What follows a row is a document again behind this, whose one item is then passed over.
  const opening = offset > 0 ? '{"rows":[null' : "";
  async function* rest(): AsyncGenerator<string | Uint8Array> {
    yield opening;
    yield* createReadStream(file, { start: offset });
  }
  const path = offset > 0 ? "$.rows[1:]" : "$.rows[*]";
  const entries = parseEntries(rest(), [path], { offsets: true, required: true });
  for await (const batch of entries.batches(1000)) {
    await commit(batch.map(({ value }) => value), offset - opening.length + batch.at(-1)!.end);
  }
}
