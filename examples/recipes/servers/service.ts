import { type ByteSource, type JsonReader, localFile, parseValue } from "@sluice/sluice";
import { rm } from "node:fs/promises";
import { join } from "node:path";

export interface Service {
  rows(): AsyncIterable<unknown>;
  folder: string;
  maxBytes: number;
}

/** Reads `{"name":…,"data":"<base64>"}`. Saves the data, and puts the file's name in its place. */
export async function receive(request: ByteSource, service: Service): Promise<unknown> {
  const file = crypto.randomUUID();
  const path = join(service.folder, file);
  async function save(reader: JsonReader): Promise<string> {
    if (await reader.peek() !== "string") {
      throw Object.assign(new TypeError("data must be a base64 string"), { status: 400 });
    }
    await reader.readBytes().pipeTo(localFile(path).writable);
    return file;
  }
  try {
    return await parseValue(request, {
      maxBytes: service.maxBytes,
      maxValueSize: 64 * 1024, // Limits the other fields. `data` is streamed, so it doesn't count.
      converters: { "$.data": save },
    });
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}
