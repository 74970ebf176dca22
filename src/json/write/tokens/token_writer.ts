import { describe, isBytes } from "../../../bytes/arguments.ts";
import { encoder } from "../../../bytes/utf8.ts";
import { JsonNumber } from "../../json_number.ts";
import type { RawChecker } from "../../scan/raw_checker.ts";
import { checkText, EncodedText } from "./encoded_text.ts";
import {
  type Escaper,
  forEachPiece,
  INSIDE,
  invalidTextError,
  isValidText,
  OUTSIDE,
  SHORT_TEXT,
} from "./escaper.ts";
import { Grammar, IN_OBJECT, IN_SEGMENTS, refusal } from "./grammar.ts";
import type { Settings } from "./options.ts";
import type { Output } from "../output/output.ts";
import { RawEncoder } from "./raw_json.ts";
import { type ByteEncoding, ByteSegments } from "./byte_segments.ts";
import { type Segments, TextSegments } from "./segments.ts";
import { isShortDecimal, writeShortDecimal } from "./short_decimal.ts";

const SPACE = 32, QUOTE = 34, COLON = 58;

/**
 * The class that validates raw JSON, or `undefined` to skip validation. The caller passes it in, so
 * that only the calls that take raw JSON add the scanner to a bundle.
 */
export type RawCheck = typeof RawChecker | undefined;

/** Runs `check`, and marks its error as a refusal, so that it does not abort the writer. */
function checkOrRefuse<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw refusal(error);
  }
}

/** Writes tokens. Each method runs its checks first, so a refused call changes nothing. */
export class TokenWriter extends Grammar {
  #stateAfterSegments = 0;
  #escaper: Escaper;
  #isVerbatim: Uint8Array;
  /** Whether `invalidText` is `"throw"`. */
  #isStrict: boolean;

  constructor(output: Output, settings: Settings) {
    super(output, settings);
    this.#escaper = settings.escaper;
    this.#isVerbatim = settings.escaper.isVerbatim;
    this.#isStrict = settings.escaper.invalidText === "throw";
  }

  writeKey(name: string | Uint8Array | EncodedText): void {
    if (this.state !== IN_OBJECT) throw this.refuse("write a key");
    if (typeof name !== "string" || this.#isStrict) this.#checkText("A key", name);
    this.beginKey(name);
    this.#writeQuoted(name);
    this.output.byte(COLON);
    if (this.isIndented) this.output.byte(SPACE);
  }

  string(text: string | Uint8Array | EncodedText): void {
    if (typeof text !== "string" || this.#isStrict) {
      this.checkValue("write a string");
      this.#checkText("A string", text);
    }
    this.beginValue("write a string");
    this.#writeQuoted(text);
    this.endValue();
  }

  number(value: number | bigint | JsonNumber, quoted: boolean | undefined): void {
    if (typeof value === "number" && !quoted && isShortDecimal(value)) {
      this.beginValue("write a number");
      writeShortDecimal(this.output, value);
      return this.endValue();
    }
    const isExact = typeof value === "bigint" || value instanceof JsonNumber;
    if (!isExact && !Number.isFinite(value)) {
      const type = typeof value === "number" ? RangeError : TypeError;
      const problem = `Cannot write ${describe(value)} at ${this.where()}`;
      throw refusal(new type(`${problem}: expected a finite number, a bigint or a JsonNumber`));
    }
    const isQuoted = quoted ?? (isExact && this.settings.quotesExactNumbers);
    this.literal(isQuoted ? `"${value}"` : `${value}`, "write a number");
  }

  literal(text: string, action: string): void {
    this.beginValue(action);
    this.output.ascii(text);
    this.endValue();
  }

  /**
   * Writes raw JSON. It checks all of `json` before writing any of it, so that invalid JSON throws
   * without aborting the writer.
   */
  raw(json: string | Uint8Array, Checker: RawCheck): void {
    this.checkValue("write raw JSON");
    checkOrRefuse(() => {
      checkText("Raw JSON", json);
      const checker = Checker && new Checker(this.depth, this.settings.maxDepth);
      if (!checker && !this.#isStrict) return;
      new RawEncoder(this.#escaper, (piece) => checker?.check(piece)).encode(json);
      checker?.check();
    });
    this.beginRaw(undefined);
    this.segments!.write(json);
    this.endSegments("Raw");
  }

  /** Writes the output of `JSON.stringify`, with any extra escapes. Call `beginValue` first. */
  stringified(json: string): void {
    if (this.#escaper.addsEscapes) this.#addEscapes(encoder.encode(json), OUTSIDE);
    else this.output.text(json);
  }

  beginString(): void {
    const { output } = this;
    this.#beginSegments(
      new TextSegments("String", (text) => {
        if (this.#isStrict && !isValidText(text)) {
          throw invalidTextError(text, ` at ${this.where()}`);
        }
        this.#escaper.write(output, text);
      }, () => output.byte(QUOTE)),
    );
    output.byte(QUOTE);
  }

  /** `prefix` is text to write inside the string, before the bytes. */
  beginBytes(encoding: ByteEncoding, prefix = ""): void {
    this.#beginSegments(new ByteSegments(this.output, encoding));
    this.output.byte(QUOTE);
    this.#escaper.write(this.output, prefix);
  }

  beginRaw(Checker: RawCheck): void {
    const checker = Checker && new Checker(this.depth, this.settings.maxDepth);
    let stringState = OUTSIDE;
    const raw = new RawEncoder(this.#escaper, (piece) => {
      checker?.check(piece);
      stringState = this.#escaper.writeRaw(this.output, piece, stringState, this.writesLines);
    });
    this.#beginSegments(
      new TextSegments("Raw", (json) => raw.encode(json), () => checker?.check()),
    );
  }

  segment(part: string | Uint8Array): void {
    if (this.state !== IN_SEGMENTS) throw this.#refuseWithoutSegments("write a segment");
    if (typeof part !== "string" && !isBytes(part)) {
      checkOrRefuse(() => checkText("A segment", part));
    }
    const reason = this.segments!.whyRefused(part);
    if (reason) throw this.refuse("write this segment", reason);
    this.segments!.write(part);
  }

  endSegments(kind: Segments["kind"]): void {
    const action = `call end${kind}()`;
    if (this.state !== IN_SEGMENTS) throw this.#refuseWithoutSegments(action);
    if (this.segments!.kind !== kind) throw this.refuse(action);
    this.segments!.end();
    this.segments = undefined;
    this.state = this.#stateAfterSegments;
    this.endValue();
  }

  #refuseWithoutSegments(action: string): unknown {
    if (this.state > IN_SEGMENTS) return this.refuse(action);
    return this.refuse(action, "expected beginString(), beginBytes() or beginRaw() first");
  }

  #beginSegments(segments: Segments): void {
    this.beginValue(segments.kind === "Raw" ? "write raw JSON" : "write a string");
    this.#stateAfterSegments = this.state;
    this.state = IN_SEGMENTS;
    this.segments = segments;
  }

  #checkText(name: string, text: string | Uint8Array | EncodedText): void {
    if (text instanceof EncodedText) return;
    checkOrRefuse(() => checkText(name, text));
    if (this.#isStrict && !isValidText(text)) {
      throw refusal(invalidTextError(text, ` at ${this.where()}`));
    }
  }

  #writeQuoted(text: string | Uint8Array | EncodedText): void {
    if (typeof text === "string" && text.length <= SHORT_TEXT && this.#tryWriteVerbatim(text)) {
      return;
    }
    const { output } = this;
    output.byte(QUOTE);
    if (!(text instanceof EncodedText)) this.#escaper.write(output, text);
    else if (this.#escaper.addsEscapes) this.#addEscapes(text.bytes, INSIDE);
    else output.copy(text.bytes);
    output.byte(QUOTE);
  }

  /** Writes `json`, which starts `INSIDE` or `OUTSIDE` a string, with the extra escapes. */
  #addEscapes(json: Uint8Array, stringState: number): void {
    forEachPiece(json, (piece) => {
      stringState = this.#escaper.writeRaw(this.output, piece, stringState, false);
    });
  }

  /** The fast path for short ASCII with nothing to escape. Returns false for any other text. */
  #tryWriteVerbatim(text: string): boolean {
    const { output } = this;
    const isVerbatim = this.#isVerbatim;
    const { length } = text;
    output.reserve(length + 2);
    const { bytes } = output;
    let at = output.at;
    bytes[at++] = QUOTE;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 127 || isVerbatim[unit] === 0) return false;
      bytes[at++] = unit;
    }
    bytes[at] = QUOTE;
    output.at = at + 1;
    return true;
  }
}
