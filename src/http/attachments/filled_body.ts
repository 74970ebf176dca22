import { QUOTE } from "../../bytes/ascii.ts";
import { encoder, pieceEnd } from "../../bytes/utf8.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { detach } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import type { Path } from "../../json/location.ts";
import { asText, type JsonWritable } from "../../json/write/mod.ts";
import {
  cancelUnwritten,
  jsonLength,
  STATED_LENGTH,
  stringifyAt,
} from "../../json/write/internal.ts";
import type { UploadBody } from "./upload.ts";
import { claim } from "./claims.ts";
import type { Insertion, Template } from "./template.ts";

type Bytes = Uint8Array<ArrayBuffer>;

function* utf8Pieces(text: string): Generator<Bytes> {
  for (let start = 0; start < text.length;) {
    yield encoder.encode(text.slice(start, start = pieceEnd(text, start, PIECE_SIZE)));
  }
}

/**
 * A request body with its placeholders filled in, to be read once. The JSON writer encodes each
 * attachment, and this class puts the results between the template's pieces of text.
 */
export class FilledBody implements UploadBody {
  #template: Template;
  /** The length of each inserted content as a JSON string, where that is known. */
  #lengths: (number | undefined)[] = [];
  #chunks: AsyncGenerator<Bytes, undefined>;
  #readers = new Set<StreamReader<Bytes>>();
  /** The index of the first insertion whose source has not been opened. */
  #nextInsertion = 0;
  #stopped = new FailureLatch();

  /** Throws if a one-shot source is used up. The caller must read to the end, or call `cancel`. */
  constructor(template: Template) {
    claim(template.insertions.map(({ content }) => content));
    this.#template = template;
    this.#chunks = this.#fill();
  }

  /**
   * Returns the body's size, if known. If an attachment's size changes after it was measured here,
   * reading the body fails.
   */
  async measure(): Promise<number | undefined> {
    let total = 0;
    for (const { content, depth } of this.#template.insertions) {
      const length = depth === 1 ? await jsonLength(content) : undefined;
      if (length === undefined) return undefined;
      this.#lengths.push(length);
      total += length - '""'.length;
    }
    for (const text of this.#template.texts) {
      for (const piece of utf8Pieces(text)) total += piece.length;
    }
    return total;
  }

  async next(): Promise<Bytes | undefined> {
    return (await this.#chunks.next()).value;
  }

  reopen(): FilledBody {
    return new FilledBody(this.#template);
  }

  cancel(reason: unknown): void {
    if (!this.#stopped.fail(reason)) return;
    for (const reader of this.#readers) detach(() => reader.cancel(reason));
    const unreached = this.#template.insertions.slice(this.#nextInsertion);
    for (const { content } of unreached) cancelUnwritten(content, reason);
  }

  async *#fill(): AsyncGenerator<Bytes, undefined> {
    const { texts, insertions } = this.#template;
    for (const [index, text] of texts.entries()) {
      yield* utf8Pieces(text);
      if (index < insertions.length) yield* this.#escaped(insertions[index]!, this.#lengths[index]);
    }
  }

  /** Encodes an attachment, escaping it once for each JSON string that it is nested in. */
  #escaped({ content, path, depth }: Insertion, length: number | undefined): AsyncGenerator<Bytes> {
    this.#stopped.throwIfFailed();
    this.#nextInsertion++;
    let chunks = this.#unquoted(content, path, length);
    while (--depth > 0) chunks = this.#unquoted(asText(chunks), path, undefined);
    return chunks;
  }

  /** Writes `content` as a JSON string, and leaves out the surrounding quotes. */
  #unquoted(content: JsonWritable, path: Path, length: number | undefined): AsyncGenerator<Bytes> {
    const options = { signal: null, [STATED_LENGTH]: length };
    const reader = stringifyAt(content, options, path).getReader();
    this.#readers.add(reader);
    return this.#betweenQuotes(reader);
  }

  async *#betweenQuotes(reader: StreamReader<Bytes>): AsyncGenerator<Bytes> {
    // Skip the opening quote. Hold back a quote at the end of a chunk until more bytes follow,
    // since it may be the closing quote.
    let holdsQuote = false;
    for (let start = 1;; start = 0) {
      const { value } = await reader.read();
      this.#stopped.throwIfFailed();
      if (!value) break;
      if (holdsQuote) yield Uint8Array.of(QUOTE);
      holdsQuote = value.length > start && value.at(-1) === QUOTE;
      const end = value.length - Number(holdsQuote);
      if (end > start) yield end - start === value.length ? value : value.slice(start, end);
    }
    this.#readers.delete(reader);
  }
}
