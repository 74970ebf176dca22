/**
 * Saves the files of `{"value":[{"name":…,"data":"<base64>"}]}` to disk as they arrive.
 *
 * An upload is built in a hidden folder and gets its real name by one rename, so it is there whole
 * or not at all. The client's names never become paths: `index.json` says which file has which.
 */
import { type JsonReader, JsonSyntaxError, LimitError, parseItems } from "@sluice/sluice";
import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";

export interface Limits {
  maxBytes: number;
  maxFiles: number;
}

class BadUpload extends Error {}

/** A handler for `Deno.serve` or `Bun.serve`. On Bun, raise `maxRequestBodySize` too. */
export async function saveUpload(
  request: Request,
  folder: string,
  limits: Limits = { maxBytes: 10e9, maxFiles: 1000 },
): Promise<Response> {
  const id = randomUUID();
  const unfinished = join(folder, `.unfinished-${id}`);
  await mkdir(unfinished, { recursive: true });
  try {
    const files = await saveFiles(request, unfinished, limits);
    await writeFile(join(unfinished, "index.json"), JSON.stringify(files), { flush: true });
    await rename(unfinished, join(folder, id));
    return Response.json({ id, files }, { status: 201 });
  } catch (error) {
    await rm(unfinished, { recursive: true, force: true });
    const isClients = [BadUpload, JsonSyntaxError, LimitError].some((type) =>
      error instanceof type
    );
    if (!isClients) throw error;
    return Response.json({ error: (error as Error).message }, { status: 400 });
  }
}

async function saveFiles(
  request: Request,
  folder: string,
  { maxBytes, maxFiles }: Limits,
): Promise<{ name: string; file: string }[]> {
  let bytes = 0;
  let count = 0;

  async function* limited(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      if ((bytes += chunk.length) > maxBytes) throw new BadUpload(`More than ${maxBytes} bytes`);
      yield chunk;
    }
  }

  async function save(reader: JsonReader): Promise<string> {
    if (await reader.peek() !== "string") throw new BadUpload("data must be a base64 string");
    if (++count > maxFiles) throw new BadUpload(`More than ${maxFiles} files`);
    const file = `${count}.bin`;
    await writeFile(join(folder, file), limited(reader.readBytes()), { flush: true });
    return file;
  }

  const items = parseItems<{ name?: unknown; data?: string } | null>(request, "$.value[*]", {
    converters: { "$.value[*].data": save },
    // This bounds what is held in memory. A streamed field is not.
    maxValueSize: 64 * 1024,
  });
  const files = [];
  for await (const item of items) {
    if (typeof item?.name !== "string" || !item.data) {
      throw new BadUpload("Each file needs a name and data");
    }
    files.push({ name: item.name, file: item.data });
  }
  // A path that selects nothing is no error to the reader.
  if (files.length === 0) throw new BadUpload('Expected files in "value"');
  if (files.length < count) throw new BadUpload("A file has data twice");
  return files;
}
