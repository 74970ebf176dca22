/** Lists the keys of an object without building or holding any of its values. */
import { type ByteSource, type JsonReader, parseEntries } from "@sluice/sluice";

/** Yields the keys of the object at `path`, in the input's order. Any other value is an error. */
export async function* keysOf(source: ByteSource, path = "$"): AsyncGenerator<string> {
  const members = `${path}.*`;
  const converters = { [members]: (reader: JsonReader) => reader.skip() };
  for await (const entry of parseEntries(source, [members], { converters, required: true })) {
    yield entry.path.at(-1) as string;
  }
}
