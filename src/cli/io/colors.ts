import * as ascii from "../../bytes/ascii.ts";
import { ByteQueue } from "../../bytes/byte_queue.ts";
import { encoder } from "../../bytes/utf8.ts";

const DOLLAR = 0x24;

/** The terminal's escape sequence for each kind of text. */
const COLORS = {
  plain: encoder.encode("\x1b[0m"),
  key: encoder.encode("\x1b[34m"),
  string: encoder.encode("\x1b[32m"),
  literal: encoder.encode("\x1b[33m"),
  dim: encoder.encode("\x1b[90m"),
};
type Color = keyof typeof COLORS;

/**
 * What the next byte is part of. "path" is the label that `--paths` prints before a match. The last
 * four states are inside a comment: "slash" after its first `/`, "line" in a line comment, "block"
 * in a block comment, and "blockStar" after a `*` in a block comment.
 */
type State = "between" | "string" | "escape" | "path" | "slash" | "line" | "block" | "blockStar";

/**
 * Adds ANSI colour codes to the command's JSON output, in chunks of any size. The JSON is known to
 * be valid, so this class only tells keys, strings, other values and comments apart.
 */
export class Colorizer {
  #output = new ByteQueue();
  #state: State = "between";
  /** For each open container, whether it is an object. */
  #open: boolean[] = [];
  #expectsKey = false;

  /**
   * Returns a coloured copy of `chunk`, *borrowed* until the next call. The copy always leaves the
   * terminal in its default colour.
   */
  paint(chunk: Uint8Array): Uint8Array {
    const output = this.#output;
    output.start = output.end = 0;
    let current: Color = "plain";
    let from = 0;
    for (let at = 0; at <= chunk.length; at++) {
      const color = at < chunk.length ? this.#colorOf(chunk[at]!) : "plain";
      if (color === current) continue;
      output.push(chunk.subarray(from, at));
      output.push(COLORS[color]);
      current = color;
      from = at;
    }
    output.push(chunk.subarray(from));
    return output.bytes.subarray(0, output.end);
  }

  #colorOf(byte: number): Color {
    switch (this.#state) {
      case "between":
        return this.#colorBetweenTokens(byte);
      case "string":
      case "escape":
        if (this.#state === "escape") this.#state = "string";
        else if (byte === ascii.BACKSLASH) this.#state = "escape";
        else if (byte === ascii.QUOTE) this.#state = "between";
        return this.#expectsKey ? "key" : "string";
      case "path":
        if (byte === ascii.TAB) this.#state = "between";
        break;
      case "slash":
        this.#state = byte === ascii.SLASH ? "line" : "block";
        break;
      case "line":
        if (byte === ascii.LINE_FEED || byte === ascii.CARRIAGE_RETURN) this.#state = "between";
        break;
      default:
        if (this.#state === "blockStar" && byte === ascii.SLASH) this.#state = "between";
        else this.#state = byte === ascii.ASTERISK ? "blockStar" : "block";
    }
    return "dim";
  }

  #colorBetweenTokens(byte: number): Color {
    switch (byte) {
      case ascii.QUOTE:
        this.#state = "string";
        return this.#expectsKey ? "key" : "string";
      case DOLLAR:
      case ascii.SLASH:
        this.#state = byte === DOLLAR ? "path" : "slash";
        return "dim";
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
