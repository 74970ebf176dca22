import { describe } from "../../../bytes/arguments.ts";
import * as $ from "../../../kernels/codes.ts";
import { type Path, showPath } from "../../location.ts";
import { SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { EVERY_CHILD, type Matcher } from "../../path/matcher.ts";
import { isSingular, type Segment } from "../../path/syntax/ast.ts";
import { TapeNodes } from "../../scan/lookahead.ts";
import { NO_NODE } from "../../scan/nodes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { JsonSchemaError } from "../schema.ts";
import { MatchInfo } from "./match_info.ts";

const KIND_NAMES: Record<number, string> = {
  [$.BEGIN_OBJECT]: "an object",
  [$.BEGIN_ARRAY]: "an array",
  [$.STRING]: "a string",
  [$.NUMBER]: "a number",
  [$.TRUE]: "true",
  [$.FALSE]: "false",
  [$.NULL]: "null",
};

const ANY_CONTAINER = -1;
/** An error lists this many of an object's keys. */
const KEYS_SHOWN = 5;

/**
 * The first keys of an object, which an error lists. They are collected in `names` while reading.
 * If the whole document is buffered, only the object's `node` is saved, and the keys are read on
 * demand.
 */
interface FirstKeys {
  names: string[];
  node: number;
}

/** How far one path has got in the current document. */
interface PathProgress {
  isMet: boolean;
  /** How many segments have matched so far, and the next segment. */
  step: number;
  segment: Segment | undefined;
  /** The kind and path of the first value that `segment` was applied to. */
  kind: number;
  path: Path;
  /** That value's first keys, if it is an object. */
  keys: FirstKeys | undefined;
  /** Whether a segment such as `[*]` found its container. An empty container is then no error. */
  mayBeEmpty: boolean;
}

/** The kind of container that `segment` needs. `[*]` means an array here, and `.*` an object. */
function containerOf({ selectors, isDescendant }: Segment): number {
  const kinds = selectors.map((selector) => {
    if (isDescendant || selector.kind === "filter") return ANY_CONTAINER;
    const isKey = selector.kind === "wildcard" ? !selector.isBracketed : selector.kind === "name";
    return isKey ? $.BEGIN_OBJECT : $.BEGIN_ARRAY;
  });
  return kinds.every((kind) => kind === kinds[0]) ? kinds[0]! : ANY_CONTAINER;
}

function appliesTo(segment: Segment, kind: number): boolean {
  const wanted = containerOf(segment);
  return wanted === ANY_CONTAINER ? kind <= $.BEGIN_ARRAY : kind === wanted;
}

/** Whether `segment` is one name or one index, with or without `..`. */
function namesOneChild(segment: Segment): boolean {
  const [first, second] = segment.selectors;
  return !second && (first!.kind === "name" || first!.kind === "index");
}

/** Implements `required`: follows each path through a document, and reports a missing path. */
export class RequiredPaths {
  /** The current document. */
  document: MatchInfo | undefined = undefined;
  #cursor: TokenCursor;
  #paths: readonly string[];
  #report: (document: MatchInfo) => void;
  #waitsForEnd: boolean;
  #progress: PathProgress[] = [];
  /** Set by `observe` if its value is an object whose keys an error may need to list. */
  #nextKeys: FirstKeys | undefined;
  /** The key lists that are being filled, by depth. */
  #openKeys: (FirstKeys | undefined)[] = [];
  /** Whether the current document was completely buffered when it began. */
  #isBuffered = false;

  /**
   * `report` is called for each document that lacks a path, with the error in `document.missing`.
   * It is called as early as possible. With `waitsForEnd` it is called when the document ends, so
   * that the document's text can be quoted.
   */
  constructor(
    cursor: TokenCursor,
    paths: readonly string[],
    report: (document: MatchInfo) => void,
    waitsForEnd: boolean,
  ) {
    this.#cursor = cursor;
    this.#paths = paths;
    this.#report = report;
    this.#waitsForEnd = waitsForEnd;
  }

  /**
   * Updates each path's progress for the value at which the matcher has stopped. Returns false if
   * the value is of the wrong kind, as when `$.rows[*]` finds that `rows` is a string.
   */
  observe(matcher: Matcher): boolean {
    const { depth } = this.#cursor;
    this.#nextKeys = this.#openKeys[depth + 1] = undefined;
    const isRightKind = this.#follow(matcher);
    const keys = this.#openKeys[depth];
    if (!keys) return isRightKind;
    const isNeeded = this.#progress.some((progress) => progress.keys === keys);
    if (!isNeeded || keys.names.push(matcher.key) > KEYS_SHOWN) {
      this.#openKeys[depth] = undefined;
      matcher.setWanted(SELECT, false);
    }
    return isRightKind;
  }

  /** Enters the observed object if its first keys must be collected. Returns whether it did. */
  enterForKeys(matcher: Matcher): boolean {
    if (!this.#nextKeys) return false;
    if (this.#isBuffered) {
      this.#nextKeys.node = this.#cursor.position;
      return false;
    }
    this.#openKeys[this.#cursor.depth + 1] = this.#nextKeys;
    matcher.enter(matcher.state, EVERY_CHILD, true);
    return true;
  }

  endDocument(): void {
    const document = this.document!;
    document.finish(this.#cursor);
    if (document.missing && !this.#waitsForEnd) return;
    const index = this.#progress.findIndex(({ isMet, mayBeEmpty }) => !isMet && !mayBeEmpty);
    if (index >= 0) document.missing ??= this.#errorFor(index);
    if (document.missing) this.#report(document);
  }

  #beginDocument(state: MatchState): void {
    this.document = new MatchInfo(this.#cursor, state);
    this.#progress = [];
    this.#isBuffered = this.#cursor.hasValue;
  }

  /**
   * Advances each path's progress to the matcher's value, and returns the result for `observe`. In
   * the loop, `segment` is the path's next segment, or `undefined` if the path ends at this value.
   */
  #follow({ state, kind }: Matcher): boolean {
    const cursor = this.#cursor;
    if (cursor.depth === 0) this.#beginDocument(state);
    const document = this.document!;
    for (const { goal: { index, segments }, step, segment } of state.positions) {
      let progress = this.#progress[index];
      if (progress?.isMet) continue;
      const last = segments.at(-1);
      // A path that ends in a segment such as `[*]` is satisfied by the container itself (see
      // below), so ignore the children that it matches.
      if (!segment && last && !namesOneChild(last)) continue;
      if (!progress || step > progress.step) {
        const path = segment ? cursor.pathOfNext() : [];
        const needsKeys = kind === $.BEGIN_OBJECT && segment && namesOneChild(segment);
        const keys = needsKeys ? this.#nextKeys ??= { names: [], node: NO_NODE } : undefined;
        progress = { isMet: !segment, step, segment, kind, path, keys, mayBeEmpty: false };
        this.#progress[index] = progress;
      }
      // A segment such as `[*]` needs only the right kind of container, so check that now.
      if (!segment || step < progress.step || namesOneChild(segment)) continue;
      if (appliesTo(segment, kind)) progress[segment === last ? "isMet" : "mayBeEmpty"] = true;
      else if (segment === last && !document.missing && isSingular(segments.slice(0, -1))) {
        document.missing = this.#errorFor(index);
        if (!this.#waitsForEnd) this.#report(document);
        return false;
      }
    }
    return true;
  }

  #showKeys({ names, node }: FirstKeys): string {
    const nodes = new TapeNodes(this.#cursor);
    let child = node === NO_NODE ? node : nodes.firstChild(node);
    for (; child !== NO_NODE && names.length <= KEYS_SHOWN; child = nodes.nextSibling(child)) {
      names.push(nodes.keyOf(child));
    }
    return names.map((name, i) => i < KEYS_SHOWN ? describe(name) : "…").join(", ");
  }

  #errorFor(index: number): JsonSchemaError {
    const { segment, kind, path, keys } = this.#progress[index]!;
    const [selector] = segment!.selectors;
    const wanted = selector!.kind === "name"
      ? `member ${JSON.stringify(selector!.name)}`
      : `item ${(selector as { index?: number }).index}`;
    const shown = keys ? this.#showKeys(keys) : "";
    const finding = appliesTo(segment!, kind)
      ? `with no ${wanted}${segment!.isDescendant ? " at any depth" : ""}${
        shown && ` (it has ${shown})`
      }`
      : `and not ${KIND_NAMES[containerOf(segment!)] ?? "an object or an array"}`;
    const message = `The required path ${this.#paths[index]} is not in the document: ` +
      `the value at ${showPath(path)} is ${KIND_NAMES[kind]} ${finding}`;
    return this.#cursor.withHttpStatus(
      Object.assign(new JsonSchemaError([{ message }], path), { message }),
    );
  }
}
