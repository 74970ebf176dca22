import type { Path } from "../../location.ts";
import { type Branch, type Container, setMember, Tree } from "../values/tree.ts";

/** Hears of each value once, as it ends. */
export type CompletionListener = (value: unknown, path: Path) => void;

/** What it costs to copy a member or to begin a copy, where an item costs 1. */
const MEMBER_COST = 32;
const NOTHING = {};

interface GrowingBranch extends Branch {
  /** Its last snapshot, until something in it changes. */
  copy?: Container | undefined;
  /** The tree's `copyCost` outside it. */
  outerCost?: number;
}

/** A tree in which what has not ended yet is in its place already, so the root can be shown. */
export class GrowingTree extends Tree {
  /** The root so far. It is one value that grows. */
  root: unknown = undefined;
  /** What a snapshot may cost at most. */
  copyCost = 0;
  declare protected branches: GrowingBranch[];
  #onComplete: CompletionListener | undefined;
  #isEndNews: boolean;
  #isOpen = false;
  #hasChanged = false;
  #wasShown = false;
  /** The value that is in its place already, so that putting it changes nothing. */
  #placed: unknown = NOTHING;
  /** The snapshot of a root that has ended. */
  #ended: unknown = undefined;

  /** With `isEndNews`, the end of a root is always news, even if it adds only a bracket. */
  constructor(onComplete: CompletionListener | undefined, isEndNews = false) {
    super();
    this.#onComplete = onComplete;
    this.#isEndNews = isEndNews;
  }

  /** Whether there is an unfinished root with something in it that has not been shown. */
  get hasNews(): boolean {
    return this.#hasChanged && this.#isOpen;
  }

  get isInString(): boolean {
    return typeof this.#placed === "string";
  }

  override get takesRuns(): boolean {
    return this.#onComplete === undefined;
  }

  markShown(): void {
    this.#hasChanged = false;
    this.#wasShown = true;
  }

  /** The root so far, as a value that will not change. It shares what is the same as in the last. */
  snapshot(): unknown {
    const { branches } = this;
    if (branches.length === 0) return this.#isOpen ? this.root : this.#ended;
    // What has ended never changes again, so only the open containers are copied.
    let inner = branches[0]!.copy;
    for (let level = inner ? -1 : branches.length - 1; level >= 0; level--) {
      const branch = branches[level]!;
      const { target, step } = branch;
      if (!branch.copy) {
        branch.copy = Array.isArray(target)
          ? target.slice() as unknown as Container
          : { ...target };
        if (inner) setMember(branch.copy, step, inner);
      }
      inner = branch.copy;
    }
    return inner;
  }

  override open(isArray: boolean): void {
    const parent = this.top;
    this.#change();
    super.open(isArray);
    const branch: GrowingBranch = this.top!;
    this.#place(parent, branch.target);
    this.#placed = NOTHING;
    branch.outerCost = this.copyCost;
    this.copyCost += MEMBER_COST;
  }

  override close(): unknown {
    const { copy, outerCost } = this.branches.at(-1)!;
    const target = super.close();
    this.copyCost = outerCost!;
    // A closing bracket changes nothing, so what a snapshot has shown keeps its identity.
    return this.#placed = copy ?? target;
  }

  override grow(text: string): void {
    // What `lengthen` has shown comes here again.
    if (typeof this.#placed === "string" && text.length <= this.#placed.length) return;
    this.#change();
    this.#place(this.top, this.#placed = text);
  }

  /** Adds to the string that is open, ahead of `grow`. */
  lengthen(text: string): void {
    this.grow(this.#placed + text);
  }

  override put(value: unknown): void {
    const path = this.#onComplete && this.branches.map(({ step }) => step);
    if (value !== this.#placed) this.#change();
    this.#placed = NOTHING;
    this.copyCost += this.isInArray ? 1 : MEMBER_COST;
    super.put(value);
    if (path) this.#onComplete!(value, path);
  }

  override putAll(run: Container): void {
    this.#change();
    this.copyCost += Array.isArray(run) ? run.length : Object.keys(run).length * MEMBER_COST;
    super.putAll(run);
  }

  override endRoot(value: unknown): boolean {
    const isPlaced = value === this.#placed;
    const isNews = this.#isEndNews || this.#hasChanged || !this.#wasShown || !isPlaced;
    if (!isPlaced) this.root = value;
    this.#ended = value;
    this.#placed = NOTHING;
    this.#isOpen = this.#hasChanged = this.#wasShown = false;
    this.#onComplete?.(value, []);
    return isNews;
  }

  override clear(): void {
    super.clear();
    this.root = this.#ended = undefined;
    this.copyCost = 0;
    this.#placed = NOTHING;
    this.#isOpen = this.#hasChanged = this.#wasShown = false;
  }

  #place(branch: Branch | undefined, value: unknown): void {
    if (branch) return setMember(branch.target, branch.step, value);
    this.root = value;
    this.#isOpen = true;
  }

  #change(): void {
    const { branches } = this;
    this.#hasChanged = true;
    // Where a container has no copy, none of those around it has one.
    for (let level = branches.length - 1; level >= 0 && branches[level]!.copy; level--) {
      branches[level]!.copy = undefined;
    }
  }
}
