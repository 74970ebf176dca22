/** Copies the values that a path selects, one after another, for `sluice get`. */
import { abortError } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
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
import { CopyLoop, type Write } from "./copy_loop.ts";
import { type Copy, openCopy } from "./open_copy.ts";
import type { RewriteOptions } from "./options.ts";
import { ValueCopier } from "./value_copier.ts";

/** What to read, which matches to write, and how. */
export interface CopyOptions
  extends
    Omit<RewriteOptions, "replace" | "converters" | "set">,
    Pick<SelectOptions, "where" | "required"> {
  /** How a string is written: as JSON, as its text, or as the bytes that it encodes. */
  strings?: "json" | "text" | "base64";
  /**
   * Returns the text to write in place of a match. With this option, each match is buffered whole,
   * and `pick` and `omit` are ignored.
   */
  format?: (nodes: Nodes, node: number) => string;
  /** Returns the text to write before a match. */
  label?: (path: Path) => string;
  /** Reading stops after this many matches. */
  limit?: number;
  /** Only counts the matches, and writes nothing. */
  isCounting?: boolean;
  /** White space to write after each line break that `indent` adds. */
  margin?: string;
  /** ASCII to write before the first match, between two matches, and after each match. */
  first?: string;
  between?: string;
  after?: string;
}

/** Thrown if `pick` or `omit` could drop items of an array that is being decoded as base64. */
export class UnusableRulesError extends TypeError {}

/** Writes the values that `path` selects, and resolves to their number. */
export async function copyMatches(
  source: ByteSource,
  path: string,
  options: CopyOptions,
  write: Write,
): Promise<number> {
  const copy = openCopy(source, path, options, { where: options.where, margin: options.margin });
  const matches = new MatchWriter(copy, options);
  await new CopyLoop(copy, () => matches.step()).writeTo(write);
  return matches.count;
}

/**
 * Finds and writes the matches. Written as a generator, it would be 10% slower on small matches.
 */
class MatchWriter {
  /** The number of matches that have been written. */
  count = 0;
  #copy: Copy;
  #options: CopyOptions;
  #selector: Selector;
  /** The reader of the current match, or `undefined` between matches. */
  #reader: ValueCopier | StringReader | DecodedBytes | undefined;
  /** The start of the current match, if it must be read again to find the matches inside it. */
  #bookmark: Bookmark | undefined;

  constructor(copy: Copy, options: CopyOptions) {
    const { cursor, plan } = copy.context;
    const onMissing = (document: MatchInfo): void => {
      if (!options.onError) throw document.missing;
      options.onError(document.missing!, document.errorPlace(cursor));
    };
    const required = options.required
      ? new RequiredPaths(cursor, plan.paths, onMissing, false)
      : undefined;
    this.#copy = copy;
    this.#options = options;
    this.#selector = new Selector(cursor, plan.root, required);
  }

  step(): Status {
    const { cursor, driver } = this.#copy.context;
    const { limit = Infinity, onError } = this.#options;
    const until = cursor.consumed + STEP_SIZE;
    let status: Status = DONE;
    while (status === DONE && this.count < limit) {
      status = this.#reader ? this.#writeMore(this.#reader) : this.#beginNextMatch(until);
    }
    if (status === DONE) driver.fail(abortError("The limit of matches was reached"));
    // If a required path turns out to be missing, `onError` gets the document's line and an
    // excerpt. Save both now, before `cursor.advance()` drops those bytes.
    else if (onError) this.#selector.required?.document?.saveErrorPlace(cursor);
    return status;
  }

  #beginNextMatch(until: number): Status {
    const { context: { cursor, plan }, copier, output } = this.#copy;
    const { strings, first = "", between = "", isCounting, format, label } = this.#options;
    const selector = this.#selector;
    const event = selector.nextMatch(until);
    if (event !== AT_VALUE) return event === AT_BUFFER_END ? NEEDS_INPUT : PAUSED;
    if (isCounting) {
      this.count++;
      selector.searchInside();
      return DONE;
    }
    if (format && !selector.waitForEnd()) return NEEDS_INPUT;
    if (!format && selector.mayContainMatches) {
      this.#bookmark = selector.hold(plan.hasRules);
      if (!this.#bookmark) return NEEDS_INPUT;
    }
    output.heldFrom = output.length;
    output.direct.ascii(this.count === 0 ? first : between);
    if (label) output.direct.text(label(cursor.pathOfNext()));
    if (format) {
      output.direct.text(format(new TapeNodes(cursor), cursor.position));
      selector.searchInside();
      return this.#endMatch();
    }
    if (strings === "base64") this.#reader = openBase64(this.#copy.context, selector);
    else if (strings === "text" && selector.kind === $.STRING) {
      this.#reader = new StringReader(cursor);
    } else {
      copier.begin(selector.matcher);
      this.#reader = copier;
    }
    return DONE;
  }

  #writeMore(reader: ValueCopier | StringReader | DecodedBytes): Status {
    if (reader instanceof ValueCopier) {
      const status = reader.step();
      return status === DONE ? this.#endMatch() : status;
    }
    const { output } = this.#copy;
    if (reader instanceof StringReader) output.direct.text(reader.next());
    else {
      output.direct.copy(reader.next());
      if (reader.fault) throw reader.fault;
    }
    return reader.isFinished ? this.#endMatch() : NEEDS_INPUT;
  }

  #endMatch(): Status {
    const { output } = this.#copy;
    output.direct.ascii(this.#options.after ?? "");
    output.heldFrom = Infinity;
    this.count++;
    if (this.#bookmark) {
      this.#selector.rewind(this.#bookmark);
      this.#selector.searchInside();
    }
    this.#reader = this.#bookmark = undefined;
    return output.isFull ? PAUSED : DONE;
  }
}

/** Begins to decode the match, which must be a string of base64 or an array of such strings. */
function openBase64({ cursor, plan }: ReadContext, { state, kind }: Selector): DecodedBytes {
  if (kind === $.BEGIN_ARRAY) {
    const rules = state.withRelativePaths.unselected;
    // Allow an `omit` path that selects only by name, since that can't match an array item.
    if (fateOfResult(plan, rules) & PICKING || !rules.hasOnlyNames) {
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
