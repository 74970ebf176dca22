import * as $ from "../../kernels/codes.ts";
import type { TokenWindow } from "../token_window.ts";
import type { NumberMode } from "./options.ts";
import type { MatchState } from "./path_matcher.ts";
import { StringRun } from "./string_run.ts";
import { type Container, setMember, Walker } from "./walker.ts";

/** A walk of the root that also builds, and can show, the values that have not ended yet. */
export class PartialWalker extends Walker {
  #usesSnapshots: boolean;
  /** The root has changed since it was last shown. */
  #hasChanged = false;
  #wasShown = false;
  /** The string that is growing. */
  #run: StringRun | undefined;
  #text = "";
  #textPlace = -1;

  constructor(window: TokenWindow, root: MatchState, numbers: NumberMode, usesSnapshots: boolean) {
    super(window, root, numbers);
    this.#usesSnapshots = usesSnapshots;
  }

  /** Whether there is an unfinished root with something new in it. */
  get hasNews(): boolean {
    return this.#hasChanged && (this.frames.length > 0 || this.#run !== undefined);
  }

  /** The unfinished root. */
  show(): unknown {
    const { frames } = this;
    this.#hasChanged = false;
    this.#wasShown = true;
    if (frames.length === 0) return this.#text;
    if (!this.#usesSnapshots) return frames[0]!.target;
    // What has ended never changes again, so only the open containers are copied.
    let inner: Container | undefined;
    for (let level = frames.length - 1; level >= 0; level--) {
      const { target, isArray, step } = frames[level]!;
      const copy = isArray ? (target as unknown as unknown[]).slice() : { ...target };
      if (inner) setMember(copy as Container, step, inner);
      inner = copy as Container;
    }
    return inner;
  }

  protected override next(): boolean {
    const run = this.#run;
    if (!run) return super.next();
    const piece = run.nextText();
    if (piece !== "") this.put(this.#text += piece);
    if (!run.isFinished) return false;
    this.#run = undefined;
    this.finish(this.#text, this.#textPlace);
    return true;
  }

  protected override grows(kind: number, place: number): boolean {
    if (kind !== $.STRING) return kind <= $.BEGIN_ARRAY;
    this.#run = new StringRun(this.window);
    this.#textPlace = place;
    this.put(this.#text = "");
    return true;
  }

  protected override put(value: unknown): void {
    this.#hasChanged = true;
    super.put(value);
  }

  protected override finish(value: unknown, place: number): void {
    super.finish(value, place);
    if (this.frames.length > 0) return;
    // The bracket or quote that ends a root adds nothing to what was shown.
    if (this.#wasShown && !this.#hasChanged) this.results.take();
    this.#wasShown = this.#hasChanged = false;
  }
}
