import { describe } from "../bytes/arguments.ts";
import { rawJsonOrText } from "../bytes/runtime.ts";

/** JSON's grammar for a number. */
export const NUMBER_FORM: RegExp = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/**
 * A number as exact decimal text, which is written and read with no rounding.
 *
 * @example
 * ```ts
 * import { JsonNumber, stringifyStream } from "@sluice/sluice";
 *
 * const stream = stringifyStream({ price: new JsonNumber("1.10") });
 * console.log(await new Response(stream).text()); // {"price":1.10}
 * ```
 */
export class JsonNumber {
  /** The number as it is written in JSON. */
  readonly text: string;

  /** Wraps `text`. Throws a `SyntaxError` if `text` is not a JSON number. */
  constructor(text: string) {
    if (typeof text !== "string") {
      throw new TypeError(`A JsonNumber takes a string, got ${describe(text)}`);
    }
    if (!NUMBER_FORM.test(text)) {
      throw new SyntaxError(`Expected a JSON number such as -1.10e3, got ${describe(text)}`);
    }
    this.text = text;
    Object.freeze(this);
  }

  /** The exact text. `Number(value)` gives the nearest double. */
  toString(): string {
    return this.text;
  }

  /**
   * Makes `JSON.stringify` keep every digit. The value is written as a number if the runtime has
   * `JSON.rawJSON`, and otherwise as a string.
   */
  toJSON(): unknown {
    return rawJsonOrText(this.text);
  }
}
