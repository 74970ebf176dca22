/** Saves each response body of a HAR file, holding none of them. */
import { type ConverterContext, type JsonReader, parseItems } from "@sluice/sluice";
import { createReadStream } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";

interface Entry {
  request?: { url: string };
  response?: { content: { encoding: string } };
}

const BODY = "$.log.entries[*].response.content.text";

/** Yields each body's file and URL. A file is named by its entry's index, never by the input. */
export async function* saveBodies(
  har: string,
  folder: string,
): AsyncGenerator<{ file: string; url: string | undefined }> {
  // A body's `encoding` may come after its `text`, so a first pass reads it, and skips the bodies.
  const entries: Entry[] = [];
  const options = { pick: ["request.url", "response.content.encoding"], required: true };
  for await (const entry of parseItems<Entry>(createReadStream(har), "$.log.entries[*]", options)) {
    entries.push(entry);
  }

  async function save(reader: JsonReader, { path }: ConverterContext): Promise<number | void> {
    if (await reader.peek() !== "string") return reader.skip();
    const index = path[2] as number;
    const isBase64 = entries[index]!.response?.content.encoding === "base64";
    await writeFile(
      join(folder, `${index}.body`),
      isBase64 ? reader.readBytes() : reader.readText(),
    );
    return index;
  }
  const converters = { [BODY]: save };
  for await (
    const index of parseItems<number | undefined>(createReadStream(har), BODY, { converters })
  ) {
    if (index !== undefined) yield { file: `${index}.body`, url: entries[index]!.request?.url };
  }
}
