import { CARRIAGE_RETURN, LINE_FEED } from "../../bytes/ascii.ts";
import { ByteBuffer } from "../../bytes/byte_buffer.ts";
import { detach } from "../../bytes/settle.ts";
import type { StreamReader } from "../../bytes/stream_reader.ts";
import type { Path } from "../location.ts";
import type { InputDriver } from "../read/input/input_driver.ts";
import { DONE, type Status } from "../read/read_loop.ts";
import { BATCH_SIZE, JsonWriter, PlainMeter, stringifyAt } from "../write/internal.ts";
import type { Layout } from "./layout.ts";
import type { Style } from "./options.ts";

const MAX_PLAIN_DEPTH = 64;

function withoutLineBreaks(json: Uint8Array): Uint8Array {
  if (!json.includes(LINE_FEED) && !json.includes(CARRIAGE_RETURN)) return json;
  return json.filter((byte) => byte !== LINE_FEED && byte !== CARRIAGE_RETURN);
}

/** Writes a value from `set`, `replace` or a converter, as `stringifyStream` does. */
export class NewValueWriter {
  #driver: InputDriver;
  #layout: Layout;
  #style: Style;
  #buffer = new ByteBuffer();
  #writer: JsonWriter;
  #meter: PlainMeter;
  #depth = 0;
  #chunks: StreamReader<Uint8Array> | undefined;
  /**
   * A chunk that has arrived, for the next `step` to write. Writing it on arrival could overwrite
   * output that the consumer is still reading.
   */
  #chunk: Uint8Array | undefined;

  constructor(driver: InputDriver, layout: Layout, style: Style) {
    this.#driver = driver;
    this.#layout = layout;
    this.#style = style;
    this.#writer = new JsonWriter(this.#buffer, style.writeOptions);
    this.#meter = new PlainMeter(style.indent?.length ?? 0, MAX_PLAIN_DEPTH);
    driver.onFail((reason) => detach(() => this.#chunks?.cancel(reason)));
  }

  get isStreaming(): boolean {
    return this.#chunks !== undefined;
  }

  /**
   * Writes `value` at once if it is small. Otherwise opens a stream of its JSON, for `step` to
   * write. The caller must already have applied `toJSON`, by calling `resolveMember`.
   */
  begin(value: unknown, depth: number, path: Path): void {
    this.#depth = depth;
    const isSmall = typeof value === "object" && value !== null
      ? this.#meter.isPlain(value, 0, false)
      : typeof value !== "string" || value.length < BATCH_SIZE;
    if (isSmall) this.#layout.insert(this.encodeSmall(value), depth);
    else this.#chunks = stringifyAt(value, this.#style.writeOptions, path).getReader();
  }

  encodeSmall(value: unknown): Uint8Array {
    this.#writer.reset();
    this.#buffer.reset();
    this.#writer.value(value).end();
    return this.#buffer.bytes();
  }

  /** Writes the chunk that has arrived, and reads the next. Returns `DONE` at the value's end. */
  step(): Status {
    if (this.#chunk) this.#layout.insert(this.#chunk, this.#depth);
    this.#chunk = undefined;
    this.#driver.check();
    if (!this.#chunks) return DONE;
    return this.#chunks.read().then(({ value }) => {
      if (!value) this.#chunks = undefined;
      else this.#chunk = this.#style.isOneLine ? withoutLineBreaks(value) : value;
    });
  }
}
