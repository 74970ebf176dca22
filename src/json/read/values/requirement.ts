import * as $ from "../../../kernels/codes.ts";
import { clip, type Path, showPointer, toPointer } from "../../location.ts";
import { SELECT } from "../../path/goal.ts";
import type { MatchState } from "../../path/match_state.ts";
import { isSingular, type Segment } from "../../path/syntax/ast.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { ResultFacts } from "./result_facts.ts";
import { JsonSchemaError } from "./schema.ts";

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

/** How far one path has come in the current document. */
interface Progress {
  isMet: boolean;
  /** The last step that was reached, its segment, and the first value that it was to select in. */
  step: number;
  segment: Segment | undefined;
  kind: number;
  path: Path;
  /** That step may select any number of values, and found none in a container of the right kind. */
  isExcused: boolean;
}

/** A document that lacks what a required path needs. It takes its turn among the results. */
export class Lack {
  readonly error: JsonSchemaError;

  constructor(error: JsonSchemaError) {
    this.error = error;
  }
}

/** The kind of container in which `segment` selects. */
function containerOf({ selectors, isDescendant }: Segment): number {
  const kinds = selectors.map((selector) => {
    if (isDescendant || selector.kind === "filter") return ANY_CONTAINER;
    const isKey = selector.kind === "wildcard" ? !selector.isBracketed : selector.kind === "name";
    return isKey ? $.BEGIN_OBJECT : $.BEGIN_ARRAY;
  });
  return kinds.every((kind) => kind === kinds[0]) ? kinds[0]! : ANY_CONTAINER;
}

function fits(segment: Segment, kind: number): boolean {
  const wanted = containerOf(segment);
  return wanted === ANY_CONTAINER ? kind <= $.BEGIN_ARRAY : kind === wanted;
}

/** Whether `segment` asks for one value by its name or index, at whatever depth. */
function isPlain(segment: Segment): boolean {
  return isSingular([{ ...segment, isDescendant: false }]);
}

/** The option `required`: follows each path through a document, and says where it came to nothing. */
export class Requirement {
  /** The facts of the current document. */
  document: ResultFacts | undefined = undefined;
  #cursor: TokenCursor;
  #paths: readonly string[];
  #progress: Progress[] = [];
  #hasFailed = false;

  constructor(cursor: TokenCursor, paths: readonly string[]) {
    this.#cursor = cursor;
    this.#paths = paths;
  }

  /** Takes in the next value. Returns a lack if that is sure now, and its children would mislead. */
  observe(state: MatchState, kind: number): Lack | undefined {
    const cursor = this.#cursor;
    if (cursor.depth === 0) {
      this.document = new ResultFacts(cursor, state);
      this.#progress = [];
      this.#hasFailed = false;
    }
    for (const { goal: { role, index, segments }, step, segment } of state.positions) {
      let progress = this.#progress[index];
      if (role !== SELECT || progress?.isMet) continue;
      const last = segments.at(-1);
      if (!segment && last && !isPlain(last)) continue;
      if (!progress || step > progress.step) {
        const path = segment ? cursor.pathOfNext() : [];
        progress = this.#progress[index] = {
          isMet: !segment,
          step,
          segment,
          kind,
          path,
          isExcused: false,
        };
      }
      if (!segment || step < progress.step || isPlain(segment)) continue;
      if (fits(segment, kind)) progress[segment === last ? "isMet" : "isExcused"] = true;
      else if (segment === last && !this.#hasFailed && isSingular(segments.slice(0, -1))) {
        return this.#lack(index);
      }
    }
  }

  /** Takes note that the document has ended, and returns what it lacks. */
  finish(): Lack | undefined {
    this.document!.finish(this.#cursor);
    const index = this.#progress.findIndex(({ isMet, isExcused }) => !isMet && !isExcused);
    return index < 0 || this.#hasFailed ? undefined : this.#lack(index);
  }

  #lack(index: number): Lack {
    this.#hasFailed = true;
    const { segment, kind, path } = this.#progress[index]!;
    const [selector] = segment!.selectors;
    const wanted = selector!.kind === "name"
      ? `member ${JSON.stringify(selector!.name)}`
      : `item ${(selector as { index?: number }).index}`;
    const finding = fits(segment!, kind)
      ? `with no ${wanted}${segment!.isDescendant ? " at any depth" : ""}`
      : `and not ${KIND_NAMES[containerOf(segment!)] ?? "an object or an array"}`;
    const message = `The required path ${this.#paths[index]} is not in the document: ` +
      `the value at ${showPointer(toPointer(clip(path)))} is ${KIND_NAMES[kind]} ${finding}`;
    const error = Object.assign(new JsonSchemaError([{ message }], path), { message });
    return new Lack(this.#cursor.blame(error));
  }
}
