import { abortError } from "../../bytes/settle.ts";
import * as $ from "../../kernels/codes.ts";
import type { Path } from "../location.ts";
import { AT_BUFFER_END, AT_VALUE } from "../path/matcher.ts";
import type { ReadContext } from "../read/read_context.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status, STEP_SIZE } from "../read/read_loop.ts";
import type { SelectOptions } from "../read/select.ts";
import { fateOfResult, PICKING } from "../read/selection/fate.ts";
import type { MatchInfo } from "../read/selection/match_info.ts";
import { RequiredPaths } from "../read/selection/required_paths.ts";
import { type Bookmark, Selector } from "../read/selection/selector.ts";
import { DecodedBytes } from "../read/tokens/decoded_bytes.ts";
import { TapeNodes } from "../scan/lookahead.ts";
import type { Nodes } from "../scan/nodes.ts";
import { StringReader } from "../scan/string_reader.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";
import type { Copy } from "./copy_loop.ts";
import type { Style } from "./options.ts";
import type { PendingOutput } from "./pending_output.ts";
import { ValueCopier } from "./value_copier.ts";

/** Which matches are written, and how. */
export interface MatchOptions extends Pick<SelectOptions, "where" | "required" | "onError"> {
  /** How a string is written: as JSON, as its text, or as the bytes that it encodes. */
  strings?: "json" | "text" | "base64";
  /** Gives the text to write in place of a match, which is held whole for it. No rule applies. */
  format?: (nodes: Nodes, node: number) => string;
  /** Gives the text to write before a match, from the match's path. */
  label?: (path: Path) => string;
  /** Reading stops after this many matches. */
  limit?: number;
  /** Only counts the matches, and writes nothing. */
  isCounting?: boolean;
  /** ASCII to write before the first match, between two, and after each. */
  first?: string;
  between?: string;
  after?: string;
}

/** `pick` or `omit` could drop a part of a match, but the output form can't apply them. */
export class UnusableRulesError extends TypeError {}

/** Copies the values that a path selects, one after another. */
export class MatchCopy implements Copy {
  /** The matches that have been written. */
  count = 0;
  readonly isStreaming = false;
  #context: ReadContext;
  #cursor: TokenCursor;
  #output: PendingOutput;
  #selector: Selector;
  #copier: ValueCopier;
  #options: MatchOptions;
  /** The writer of the current match, or `undefined` while the next match is searched for. */
  #writer: ValueCopier | StringReader | DecodedBytes | undefined;
  /** The start of the current match, if it must then be searched for nested matches. */
  #bookmark: Bookmark | undefined;

  constructor(context: ReadContext, output: PendingOutput, style: Style, options: MatchOptions) {
    const { cursor, plan } = this.#context = context;
    this.#cursor = cursor;
    this.#output = output;
    this.#options = options;
    const onMissing = (document: MatchInfo): void => {
      if (!options.onError) throw document.missing;
      options.onError(document.missing!, document.errorPlace(cursor));
    };
    const required = options.required
      ? new RequiredPaths(cursor, plan.paths, onMissing, false)
      : undefined;
    this.#selector = new Selector(cursor, plan.root, required);
    this.#copier = new ValueCopier(context, this.#selector.matcher, output, style);
  }

  get keepFrom(): number {
    return this.#writer === this.#copier ? this.#copier.keepFrom : Infinity;
  }

  step(): Status {
    const { limit = Infinity, onError } = this.#options;
    const until = this.#cursor.consumed + STEP_SIZE;
    let status: Status = DONE;
    while (status === DONE) {
      if (this.#writer) status = this.#write(this.#writer);
      else if (this.count < limit) {
        const event = this.#selector.nextMatch(until);
        status = event === AT_VALUE
          ? this.#begin()
          : event === AT_BUFFER_END
          ? NEEDS_INPUT
          : PAUSED;
      } else {
        this.#context.driver.fail(abortError("The limit of matches was reached"));
        return DONE;
      }
    }
    if (onError) this.#selector.required?.document?.saveErrorPlace(this.#cursor);
    return status;
  }

  #begin(): Status {
    const cursor = this.#cursor;
    const output = this.#output;
    const selector = this.#selector;
    const { strings = "json", first = "", between = "", isCounting, format, label } = this.#options;
    if (isCounting) {
      this.count++;
      selector.searchInside();
      return DONE;
    }
    if (format && !selector.waitForEnd()) return NEEDS_INPUT;
    if (!format && selector.mayContainMatches) {
      this.#bookmark = selector.hold(this.#context.plan.hasRules);
      if (!this.#bookmark) return NEEDS_INPUT;
    }
    output.heldFrom = output.length;
    output.direct.ascii(this.count === 0 ? first : between);
    if (label) output.direct.text(label(cursor.pathOfNext()));
    if (format) {
      output.direct.text(format(new TapeNodes(cursor), cursor.position));
      selector.searchInside();
      return this.#end();
    }
    if (strings === "base64") this.#writer = this.#openBase64();
    else if (strings === "text" && selector.kind === $.STRING) {
      this.#writer = new StringReader(cursor);
    } else (this.#writer = this.#copier).begin(selector.state);
    return DONE;
  }

  #openBase64(): DecodedBytes {
    const cursor = this.#cursor;
    const { state, kind } = this.#selector;
    if (kind === $.BEGIN_ARRAY) {
      const rules = state.withRelativePaths.unselected;
      // A rule that selects by name alone can't match anything in an array of strings.
      if (fateOfResult(this.#context.plan, rules) & PICKING || !rules.hasOnlyNames) {
        throw new UnusableRulesError(
          "Cannot pick or omit the parts of an array that is decoded as base64",
        );
      }
    } else if (kind !== $.STRING) {
      const at = cursor.nextOffset - cursor.base;
      throw cursor.errorAt(at, at + 1, "Expected a string of base64", cursor.pathOfNext());
    }
    return new DecodedBytes(cursor, undefined);
  }

  #write(writer: ValueCopier | StringReader | DecodedBytes): Status {
    if (writer instanceof ValueCopier) {
      const status = writer.step();
      return status === DONE ? this.#end() : status;
    }
    if (writer instanceof StringReader) this.#output.direct.text(writer.next());
    else {
      this.#output.direct.copy(writer.next());
      if (writer.fault) throw writer.fault;
    }
    return writer.isFinished ? this.#end() : NEEDS_INPUT;
  }

  #end(): Status {
    const output = this.#output;
    output.direct.ascii(this.#options.after ?? "");
    output.heldFrom = Infinity;
    this.count++;
    if (this.#bookmark) {
      this.#selector.rewind(this.#bookmark);
      this.#selector.searchInside();
    }
    this.#writer = this.#bookmark = undefined;
    return output.isFull ? PAUSED : DONE;
  }
}
