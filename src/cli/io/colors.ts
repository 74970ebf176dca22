import * as ascii from "../../bytes/ascii.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { encoder } from "../../bytes/utf8.ts";

const DOLLAR = 0x24;

/** The terminal's escape sequence for each kind of text. */
const STYLES = {
  plain: encoder.encode("\x1b[0m"),
  key: encoder.encode("\x1b[34m"),
  string: encoder.encode("\x1b[32m"),
  literal: encoder.encode("\x1b[33m"),
  remark: encoder.encode("\x1b[90m"),
};
type Style = keyof typeof STYLES;

/** Where in the text the next byte falls. `path` is what `--paths` prints before a match. */
type Place = "between" | "string" | "escape" | "path" | "slash" | "line" | "block" | "blockStar";

/**
 * Adds a terminal's colours to JSON that the command has written, in chunks of any size. The JSON has
 * been checked already, so this only tells keys, strings, other values and comments apart.
 */
export class Colorizer {
  #output = new ByteQueue();
  #place: Place = "between";
  /** For each open container, whether it is an object. */
  #open: boolean[] = [];
  #expectsKey = false;

  /** Returns `chunk` in colour, *borrowed* until the next call. It ends on the plain style. */
  paint(chunk: Uint8Array): Uint8Array {
    const output = this.#output;
    output.start = output.end = 0;
    let current: Style = "plain";
    let from = 0;
    for (let at = 0; at <= chunk.length; at++) {
      const style = at < chunk.length ? this.#styleOf(chunk[at]!) : "plain";
      if (style === current) continue;
      output.push(chunk.subarray(from, at));
      output.push(STYLES[style]);
      current = style;
      from = at;
    }
    output.push(chunk.subarray(from));
    return output.bytes.subarray(0, output.end);
  }

  #styleOf(byte: number): Style {
    switch (this.#place) {
      case "between":
        return this.#styleBetweenTokens(byte);
      case "string":
      case "escape":
        if (this.#place === "escape") this.#place = "string";
        else if (byte === ascii.BACKSLASH) this.#place = "escape";
        else if (byte === ascii.QUOTE) this.#place = "between";
        return this.#expectsKey ? "key" : "string";
      case "path":
        if (byte === ascii.TAB) this.#place = "between";
        break;
      case "slash":
        this.#place = byte === ascii.SLASH ? "line" : "block";
        break;
      case "line":
        if (byte === ascii.LINE_FEED || byte === ascii.CARRIAGE_RETURN) this.#place = "between";
        break;
      default:
        if (this.#place === "blockStar" && byte === ascii.SLASH) this.#place = "between";
        else this.#place = byte === ascii.ASTERISK ? "blockStar" : "block";
    }
    return "remark";
  }

  #styleBetweenTokens(byte: number): Style {
    switch (byte) {
      case ascii.QUOTE:
        this.#place = "string";
        return this.#expectsKey ? "key" : "string";
      case DOLLAR:
      case ascii.SLASH:
        this.#place = byte === DOLLAR ? "path" : "slash";
        return "remark";
      case ascii.OPEN_BRACE:
      case ascii.OPEN_BRACKET:
        this.#open.push(this.#expectsKey = byte === ascii.OPEN_BRACE);
        return "plain";
      case ascii.CLOSE_BRACE:
      case ascii.CLOSE_BRACKET:
        this.#open.pop();
        this.#expectsKey = false;
        return "plain";
      case ascii.COMMA:
      case ascii.COLON:
        this.#expectsKey = byte === ascii.COMMA && this.#open.at(-1) === true;
        return "plain";
      default:
        return byte > ascii.SPACE && byte < 0x80 ? "literal" : "plain";
    }
  }
}
