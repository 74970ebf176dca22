/** The bytes of a template with its slots filled. */
import { pieceEnd } from "../../bytes/utf8.ts";
import { PIECE_SIZE } from "../../bytes/piece_size.ts";
import { detach } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import { asText, type JsonWritable } from "../../json/write/mod.ts";
import {
  jsonLength,
  releaseUnwritten,
  STATED_LENGTH,
  stringifyStream,
} from "../../json/write/internal.ts";
import type { Chunks } from "./upload.ts";
import { claim } from "./claims.ts";
import type { Slot, Template } from "./template.ts";

type Bytes = Uint8Array<ArrayBuffer>;

const QUOTE = 34;

function* encoded(text: string): Generator<Bytes> {
  const encoder = new TextEncoder();
  for (let start = 0; start < text.length;) {
    yield encoder.encode(text.slice(start, start = pieceEnd(text, start, PIECE_SIZE)));
  }
}

/** One pass over a template. The writer spells each content, and this joins the pieces. */
export class Filling implements Chunks {
  #template: Template;
  /** The length of each slot's content as a JSON string, where that is known. */
  #lengths: (number | undefined)[] = [];
  #chunks: AsyncGenerator<Bytes, undefined>;
  #readers = new Set<StreamReader<Bytes>>();
  #nextSlot = 0;
  #stopped: { reason: unknown } | undefined;

  /** Throws if a source can't be read again. Otherwise it must be read to its end, or cancelled. */
  constructor(template: Template) {
    claim(template.slots.map(({ content }) => content));
    this.#template = template;
    this.#chunks = this.#fill();
  }

  /** The number of bytes, if that can be known. A content that turns out otherwise then fails. */
  async measure(): Promise<number | undefined> {
    let total = 0;
    for (const { content, depth } of this.#template.slots) {
      const length = depth === 1 ? await jsonLength(content) : undefined;
      if (length === undefined) return undefined;
      this.#lengths.push(length);
      total += length - '""'.length;
    }
    for (const text of this.#template.texts) {
      for (const piece of encoded(text)) total += piece.length;
    }
    return total;
  }

  async next(): Promise<Bytes | undefined> {
    return (await this.#chunks.next()).value;
  }

  cancel(reason: unknown): void {
    if (this.#stopped) return;
    this.#stopped = { reason };
    for (const reader of this.#readers) detach(() => reader.cancel(reason));
    const unreached = this.#template.slots.slice(this.#nextSlot);
    for (const { content } of unreached) releaseUnwritten(content, reason);
  }

  async *#fill(): AsyncGenerator<Bytes, undefined> {
    const { texts, slots } = this.#template;
    for (const [index, text] of texts.entries()) {
      yield* encoded(text);
      if (index < slots.length) yield* this.#escaped(slots[index]!, this.#lengths[index]);
    }
  }

  #escaped({ content, depth }: Slot, length: number | undefined): AsyncGenerator<Bytes> {
    if (this.#stopped) throw this.#stopped.reason;
    this.#nextSlot++;
    let chunks = this.#unquoted(content, length);
    while (--depth > 0) chunks = this.#unquoted(asText(chunks), undefined);
    return chunks;
  }

  /** The JSON string that `content` is written as, without its quotes. */
  #unquoted(content: JsonWritable, length: number | undefined): AsyncGenerator<Bytes> {
    const options = { signal: null, [STATED_LENGTH]: length };
    const reader = stringifyStream(content, options).getReader();
    this.#readers.add(reader);
    return this.#betweenQuotes(reader);
  }

  async *#betweenQuotes(reader: StreamReader<Bytes>): AsyncGenerator<Bytes> {
    // A quote that ends a chunk is held until more follows, which shows that it was not the last.
    let holdsQuote = false;
    for (let start = 1;; start = 0) {
      const { value } = await reader.read();
      if (this.#stopped) throw this.#stopped.reason;
      if (!value) break;
      if (holdsQuote) yield Uint8Array.of(QUOTE);
      holdsQuote = value.length > start && value.at(-1) === QUOTE;
      const end = value.length - Number(holdsQuote);
      if (end > start) yield end - start === value.length ? value : value.slice(start, end);
    }
    this.#readers.delete(reader);
  }
}
