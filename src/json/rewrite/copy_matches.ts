/** Copies the values that a path selects, one after another, for `sluice get`. */
import { abortError } from "../../bytes/settle.ts";
import type { ByteSource } from "../../io/types.ts";
import * as $ from "../../kernels/codes.ts";
import type { Path } from "../location.ts";
import { AT_BUFFER_END, AT_PAUSE } from "../path/matcher.ts";
import { DONE, NEEDS_INPUT, PAUSED, type Status, STEP_SIZE } from "../read/read_loop.ts";
import type { SelectOptions } from "../read/select.ts";
import { fateOfResult, PICKING } from "../read/selection/fate.ts";
import type { MatchInfo } from "../read/selection/match_info.ts";
import { RequiredPaths } from "../read/selection/required_paths.ts";
import { Selector } from "../read/selection/selector.ts";
import { DecodedBytes } from "../read/tokens/decoded_bytes.ts";
import { TapeNodes } from "../scan/lookahead.ts";
import type { Nodes } from "../scan/nodes.ts";
import { StringReader } from "../scan/string_reader.ts";
import { CopyLoop, type Write } from "./copy_loop.ts";
import { type Copy, openCopy } from "./open_copy.ts";
import type { RewriteOptions } from "./options.ts";

/** What to read, which matches to write, and how. */
export interface CopyOptions
  extends
    Omit<RewriteOptions, "replace" | "converters" | "set">,
    Pick<SelectOptions, "where" | "required"> {
  /** How a string is written: as JSON, as its text, or as the bytes that it encodes. */
  strings?: "json" | "text" | "base64";
  /** Returns the text to write for a match. The match is buffered whole, and no rule applies. */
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

/** `pick` or `omit` applies to an array that is decoded as base64, and would have to be ignored. */
export class UnusableRulesError extends TypeError {}

/** Writes the values that `path` selects, and resolves to their number. */
export async function copyMatches(
  source: ByteSource,
  path: string,
  options: CopyOptions,
  write: Write,
): Promise<number> {
  const { where, margin, required, onError } = options;
  const copy = openCopy(source, path, options, { where, margin });
  const { cursor, plan } = copy.context;
  const onMissing = (document: MatchInfo): void => {
    if (!onError) throw document.missing;
    onError(document.missing!, document.errorPlace(cursor));
  };
  const requiredPaths = required
    ? new RequiredPaths(cursor, plan.paths, onMissing, false)
    : undefined;
  const selector = new Selector(cursor, plan.root, requiredPaths);
  const written = { count: 0 };

  function* steps(): Generator<Status, void> {
    for (const status of writeMatches(copy, selector, options, written)) {
      // Save the document's line for `onMissing`, before more input pushes it out of the window.
      if (onError) requiredPaths?.document?.saveErrorPlace(cursor);
      yield status;
    }
  }

  await new CopyLoop(copy, steps()).writeTo(write);
  return written.count;
}

function* writeMatches(
  copy: Copy,
  selector: Selector,
  options: CopyOptions,
  written: { count: number },
): Generator<Status, void> {
  const { context: { cursor, driver, plan }, copier, output } = copy;
  const { strings, format, label, isCounting, limit = Infinity } = options;
  const { first = "", between = "", after = "" } = options;
  let pauseAt = STEP_SIZE;
  while (written.count < limit) {
    const event = selector.nextMatch(pauseAt);
    if (event === AT_BUFFER_END || event === AT_PAUSE) {
      yield event === AT_PAUSE ? PAUSED : NEEDS_INPUT;
      pauseAt = cursor.consumed + STEP_SIZE;
      continue;
    }
    if (isCounting) {
      written.count++;
      selector.searchInside();
      continue;
    }
    // A match that may contain more matches is read twice: first to copy it, then to search it.
    const isReadTwice = !format && selector.mayContainMatches;
    if ((format || isReadTwice) && !selector.waitForEnd()) {
      yield NEEDS_INPUT;
      continue;
    }
    const bookmark = isReadTwice && selector.hold(plan.hasRules);

    output.heldFrom = output.length;
    output.direct.ascii(written.count === 0 ? first : between);
    if (label) output.direct.text(label(cursor.pathOfNext()));
    if (format) output.direct.text(format(new TapeNodes(cursor), cursor.position));
    else if (strings === "base64") yield* writeDecoded(copy, selector);
    else if (strings === "text" && selector.kind === $.STRING) {
      const string = new StringReader(cursor);
      while (!writeTextPiece(string, copy)) yield NEEDS_INPUT;
    } else {
      copier.begin(selector.matcher);
      for (let status; (status = copier.step()) !== DONE;) yield status;
    }
    output.direct.ascii(after);
    output.heldFrom = Infinity;
    written.count++;

    if (bookmark) selector.rewind(bookmark);
    // `format` does not move the cursor, so in both cases the cursor is before the match.
    if (bookmark || format) selector.searchInside();
    if (output.isFull) yield PAUSED;
  }
  driver.fail(abortError("The limit of matches was reached"));
}

/** Writes as much of a string's text as has arrived. Returns whether the string has ended. */
function writeTextPiece(string: StringReader, { output }: Copy): boolean {
  output.direct.text(string.next());
  return string.isFinished;
}

/** Writes the bytes that the match encodes. It must be a string of base64, or an array of them. */
function* writeDecoded(copy: Copy, { state, kind }: Selector): Generator<Status, void> {
  const { context: { cursor, plan }, output } = copy;
  if (kind === $.BEGIN_ARRAY) {
    const rules = state.withRelativePaths.unselected;
    // A rule that selects by name alone can't match anything in an array of strings.
    if (fateOfResult(plan, rules) & PICKING || !rules.hasOnlyNames) {
      throw new UnusableRulesError(
        "Cannot pick or omit the parts of an array that is decoded as base64",
      );
    }
  } else if (kind !== $.STRING) {
    const at = cursor.nextOffset - cursor.base;
    throw cursor.errorAt(at, at + 1, "Expected a string of base64", cursor.pathOfNext());
  }
  const decoded = new DecodedBytes(cursor, undefined);
  for (;;) {
    output.direct.copy(decoded.next());
    if (decoded.fault) throw decoded.fault;
    if (decoded.isFinished) return;
    yield NEEDS_INPUT;
  }
}
