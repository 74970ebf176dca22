/** Short ways to write and read a document. */
import {
  ByteBuffer,
  JsonTokenizer,
  JsonWriter,
  type ReadOptions,
  type WriteOptions,
} from "../../mod.ts";
import { decode } from "./bytes.ts";

export function written(write: (json: JsonWriter) => unknown, options?: WriteOptions) {
  const buffer = new ByteBuffer();
  const json = new JsonWriter(buffer, options);
  write(json);
  json.end();
  return decode(buffer.bytes());
}

/** All that a caller can see of an error. */
export const factsOf = (error) => ({ ...error, name: error.name, message: error.message });

/** Every token of `chunks`, as `view` sees it, and then the error if there is one. */
export function tokenize(chunks: (string | Uint8Array)[], options?: ReadOptions, view = wholeView) {
  const tokenizer = new JsonTokenizer(options);
  const tokens = [];
  try {
    for (const chunk of [...chunks, undefined]) {
      if (chunk === undefined) tokenizer.end();
      else tokenizer.push(chunk);
      for (let token; (token = tokenizer.next());) tokens.push(view(token));
    }
    return { tokens, error: undefined, done: tokenizer.done };
  } catch (error) {
    return { tokens, error: factsOf(error), done: tokenizer.done };
  }
}

function wholeView(token): unknown {
  return [
    token.type,
    token.offset,
    token.depth,
    token.pointer,
    token.isEscaped,
    decode(token.rawBytes),
  ];
}

/** What an iterator yields, and then the error if there is one. */
export async function outcome(items: AsyncIterable<unknown>) {
  const values = [];
  try {
    for await (const item of items) values.push(item);
    return { values, error: undefined };
  } catch (error) {
    return { values, error: factsOf(error) };
  }
}
