import { RECORD_SEPARATOR } from "../../../bytes/ascii.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import { LimitError } from "../../../bytes/limit_error.ts";
import { decoder } from "../../../bytes/utf8.ts";
import { type Path, toJsonPath } from "../../location.ts";
import type { Settings } from "./options.ts";
import type { Segments } from "./segments.ts";
import type { Output } from "../output/output.ts";

// Importing these from `ascii.ts` would make writing tokens about 5% slower on Deno.
const COMMA = 44, OPEN_BRACKET = 91, CLOSE_BRACKET = 93, OPEN_BRACE = 123, CLOSE_BRACE = 125;

// The writer's states. Their order matters: only those up to CONVERTER_VALUE accept a value.
/** The key's value must come next. */
const AFTER_KEY = 0;
/** An item or the array's end must come next. */
export const IN_ARRAY = 1;
/** A root value may come next. */
export const ROOT = 2;
/** A *converter* (a user's `writeJson` method) must write its one value next. */
export const CONVERTER_VALUE = 3;
/** A key or the object's end must come next. */
export const IN_OBJECT = 4;
/** A converter has written its value, and must return. */
export const CONVERTER_DONE = 5;
/** A root value of JSON Lines has begun, and `endValue` must write a line break after it. */
const LINE_END = 6;
/** The document is complete, but the output is still open. */
export const FINISHED = 7;
/** A value is being written in segments. */
export const IN_SEGMENTS = 8;
/** A `write` call is waiting, and other calls are refused. */
export const BUSY = 9;
export const CLOSED = 10;
export const FAILED = 11;

/** The *refusals*: errors from calls that changed nothing. Any other error aborts the writer. */
export const refusals: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** Marks `error` as a refusal, and returns it. */
export function refusal<E>(error: E): E {
  if (typeof error === "object" && error !== null) refusals.add(error);
  return error;
}

type Key = string | { toString(): string } | undefined;

/** Tracks the writer's position in its document, and writes the punctuation and white space. */
export class Grammar {
  readonly output: Output;
  readonly settings: Settings;
  state: number = ROOT;
  depth = 0;
  /** The number of items or members so far in the innermost container. */
  count = 0;
  /** The latest key in the innermost container, for error messages. */
  key: Key = undefined;
  /** Whether the items of `asLines` are being written. */
  isInAsLines = false;
  readonly isIndented: boolean;
  failure: FailureLatch = new FailureLatch();
  /** The value that is being written in the state `IN_SEGMENTS`. */
  segments: Segments | undefined = undefined;
  // The `state`, `count` and `key` of each outer container.
  #states: number[] = [];
  #counts: number[] = [];
  #keys: Key[] = [];
  /**
   * In indented output, the comments that are held back until the next line break, so that they
   * come after any comma.
   */
  #comments: string[] = [];

  constructor(output: Output, settings: Settings) {
    this.output = output;
    this.settings = settings;
    this.isIndented = settings.indent !== "";
  }

  /** Whether each root value is a line of its own, because of `asLines` or `multipleValues`. */
  get writesLines(): boolean {
    return this.isInAsLines || this.settings.multipleValues;
  }

  /** Whether the document could end here. */
  get isComplete(): boolean {
    return this.state === FINISHED || (this.state === ROOT && this.writesLines);
  }

  /** Starts another document. */
  restart(): void {
    this.state = ROOT;
    this.isInAsLines = false;
    this.depth = this.count = 0;
    this.key = undefined;
    this.segments = undefined;
    if (this.failure.hasFailed) this.failure = new FailureLatch();
    if (this.#comments.length > 0) this.#comments = [];
  }

  /** Enters the state `FAILED`. Returns true for the first failure, whose reason is kept. */
  fail(reason: unknown): boolean {
    this.state = FAILED;
    this.segments = undefined;
    return this.failure.fail(reason);
  }

  /** The JSONPath of the writer's position, or of its first `depth` steps. */
  where(depth: number = this.depth): string {
    const path: Path = [...this.settings.rootPath ?? []];
    for (let level = 1; level <= depth; level++) {
      const isInnermost = level === this.depth;
      if (isInnermost && this.state === IN_OBJECT) break;
      const key = isInnermost ? this.key : this.#keys[level];
      const count = isInnermost ? this.count : this.#counts[level]!;
      const isBegun = !isInnermost || this.state !== IN_ARRAY;
      path.push(key !== undefined ? String(key) : isBegun ? count - 1 : count);
    }
    return toJsonPath(path);
  }

  /** Makes each root value a line of JSON Lines, until `endLines` is called. */
  beginLines(): void {
    this.isInAsLines = true;
  }

  endLines(): void {
    this.isInAsLines = false;
    if (!this.writesLines && this.state === ROOT) this.state = FINISHED;
  }

  /** The error for an `action` that is not allowed now: a refusal, or the writer's failure. */
  refuse(action: string, reason: string = this.#expectation()): unknown {
    if (this.state === FAILED) return this.failure.reason;
    return refusal(new TypeError(`Cannot ${action} at ${this.where()}: ${reason}`));
  }

  /** Throws a refusal if no value may come next. It writes nothing. */
  checkValue(action: string): void {
    if (this.state > CONVERTER_VALUE) throw this.refuse(action);
  }

  /** Writes what precedes a value, such as a comma, and enters the state that follows the value. */
  beginValue(action: string): void {
    const { state } = this;
    if (state === AFTER_KEY) {
      this.state = IN_OBJECT;
    } else if (state === IN_ARRAY) {
      this.#separate();
    } else {
      this.checkValue(action);
      if (state === ROOT && this.settings.isSequence) this.output.byte(RECORD_SEPARATOR);
      if (state === CONVERTER_VALUE) this.state = CONVERTER_DONE;
      else this.state = this.writesLines ? LINE_END : FINISHED;
    }
  }

  /** Writes a line break if the value that has just ended is a record. */
  endValue(): void {
    if (this.state !== LINE_END) return;
    this.output.ascii(this.settings.newline);
    this.state = ROOT;
    this.output.onRecordEnd?.();
  }

  /** Writes the comma and indentation before a key. The state must be `IN_OBJECT`. */
  beginKey(name: Key | Uint8Array): void {
    this.#separate();
    // If the key is bytes, decode it now: the caller may reuse the buffer before an error needs to
    // show the key.
    this.key = typeof name !== "string" && ArrayBuffer.isView(name)
      ? decoder.decode((name as Uint8Array).subarray(0, 1024))
      : name;
    this.state = AFTER_KEY;
  }

  /** Opens an object if `inside` is `IN_OBJECT`, or an array if it is `IN_ARRAY`. */
  open(inside: number): void {
    const action = inside === IN_OBJECT ? "begin an object" : "begin an array";
    const { depth } = this;
    if (depth >= this.settings.maxDepth) this.#refuseDepth(action);
    this.beginValue(action);
    this.output.byte(inside === IN_OBJECT ? OPEN_BRACE : OPEN_BRACKET);
    this.#states[depth] = this.state;
    this.#counts[depth] = this.count;
    this.#keys[depth] = this.key;
    this.depth = depth + 1;
    this.state = inside;
    this.count = 0;
    this.key = undefined;
  }

  /** Closes the innermost object or array. `inside` is as for `open`. */
  close(inside: number): void {
    if (this.state !== inside) {
      throw this.refuse(inside === IN_OBJECT ? "end an object" : "end an array");
    }
    if (this.isIndented && this.count + this.#comments.length > 0) this.#breakLine(this.depth - 1);
    this.output.byte(inside === IN_OBJECT ? CLOSE_BRACE : CLOSE_BRACKET);
    const depth = --this.depth;
    this.state = this.#states[depth]!;
    this.count = this.#counts[depth]!;
    this.key = this.#keys[depth];
    this.endValue();
  }

  comment(text: string): void {
    if (this.state > FINISHED) throw this.refuse("write a comment");
    if (this.isIndented && (this.state === IN_ARRAY || this.state === IN_OBJECT)) {
      this.#comments.push(text);
    } else this.#writeComment(text);
  }

  #separate(): void {
    if (this.count++ > 0) this.output.byte(COMMA);
    if (this.isIndented) this.#breakLine(this.depth);
  }

  #breakLine(depth: number): void {
    while (this.#comments.length > 0) {
      this.output.ascii(this.settings.newline + this.settings.indent.repeat(this.depth));
      this.#writeComment(this.#comments.shift()!);
    }
    this.output.ascii(this.settings.newline);
    for (let level = 0; level < depth; level++) this.output.ascii(this.settings.indent);
  }

  #writeComment(text: string): void {
    this.output.ascii("/*");
    this.settings.escaper.writeComment(this.output, text);
    this.output.ascii("*/");
  }

  #refuseDepth(action: string): never {
    this.checkValue(action);
    const exceeded = { option: "maxDepth", limit: this.settings.maxDepth };
    throw refusal(new LimitError(`The nesting at ${this.where()}`, exceeded));
  }

  #expectation(): string {
    switch (this.state) {
      case AFTER_KEY:
        return "expected the key's value";
      case IN_ARRAY:
        return "expected a value or endArray()";
      case IN_OBJECT:
        return "expected key() or endObject()";
      case CONVERTER_VALUE:
        return "a converter must write exactly one value, and has written none";
      case CONVERTER_DONE:
        return "a converter must write exactly one value, and has written one";
      case FINISHED:
        return "the document is finished: call reset() for another, or set multipleValues";
      case IN_SEGMENTS:
        return `expected segment() or end${this.segments?.kind}()`;
      case BUSY:
        return "a write() is still under way: await it first";
      case CLOSED:
        return "the writer is closed";
      default:
        return "expected a value";
    }
  }
}
