import type { Path } from "../../location.ts";
import { type Branch, type Container, setMember, Tree } from "../values/tree.ts";

/** Called once for each value, as it ends. */
export type CompletionListener = (value: unknown, path: Path) => void;

const NOTHING = {};

interface GrowingBranch extends Branch {
  /** The copy of this container in the last snapshot. Any change inside clears it. */
  copy?: Container | undefined;
}

/**
 * A tree that puts each container and string into its parent as soon as it begins, so that the
 * unfinished value can be shown. A plain `Tree` waits until the child ends.
 */
export class GrowingTree extends Tree {
  /** The root so far. Later input changes it in place. */
  root: unknown = undefined;
  declare protected branches: GrowingBranch[];
  #onComplete: CompletionListener | undefined;
  #alwaysShowsEnd: boolean;
  #isRootOpen = false;
  #hasChanged = false;
  #wasShown = false;
  /**
   * The value that is already in its parent but has not been passed to `put`: the unfinished
   * string, or the container that has just closed. If `put` gets this value, the tree has not
   * changed.
   */
  #attached: unknown = NOTHING;
  /** The snapshot of a root that has ended. */
  #finishedRoot: unknown = undefined;

  /** With `alwaysShowsEnd`, the finished root is yielded even if it has not changed. */
  constructor(onComplete: CompletionListener | undefined, alwaysShowsEnd = false) {
    super();
    this.#onComplete = onComplete;
    this.#alwaysShowsEnd = alwaysShowsEnd;
  }

  /** Whether the root is unfinished, and has changed since `markShown`. */
  get hasUnshownChanges(): boolean {
    return this.#hasChanged && this.#isRootOpen;
  }

  get isInString(): boolean {
    return typeof this.#attached === "string";
  }

  override get takesRuns(): boolean {
    return this.#onComplete === undefined;
  }

  markShown(): void {
    this.#hasChanged = false;
    this.#wasShown = true;
  }

  /** The root so far, in a form that will not change. Snapshots share their unchanged parts. */
  snapshot(): unknown {
    const { branches } = this;
    if (branches.length === 0) return this.#isRootOpen ? this.root : this.#finishedRoot;
    // Finished values never change again, so only the open containers are copied.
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
    this.#noteChange();
    super.open(isArray);
    this.#attach(parent, this.top!.target);
    this.#attached = NOTHING;
  }

  override close(): unknown {
    const { copy } = this.branches.at(-1)!;
    const target = super.close();
    // If the container has not changed since the last snapshot, use that snapshot's copy as the
    // finished value. Later snapshots then share the same object.
    return this.#attached = copy ?? target;
  }

  override setOpenString(text: string): void {
    // Ignore text that `appendToOpenString` has already added ahead of the scan.
    if (typeof this.#attached === "string" && text.length <= this.#attached.length) return;
    this.#noteChange();
    this.#attach(this.top, this.#attached = text);
  }

  /** Appends to the open string before the scan has seen the text. */
  appendToOpenString(text: string): void {
    this.setOpenString(this.#attached + text);
  }

  override put(value: unknown): void {
    const path = this.#onComplete && this.branches.map(({ step }) => step);
    if (value !== this.#attached) this.#noteChange();
    this.#attached = NOTHING;
    super.put(value);
    if (path) this.#onComplete!(value, path);
  }

  override putAll(run: Container): void {
    this.#noteChange();
    super.putAll(run);
  }

  override endRoot(value: unknown): boolean {
    const isAttached = value === this.#attached;
    const mustShow = this.#alwaysShowsEnd || this.#hasChanged || !this.#wasShown || !isAttached;
    if (!isAttached) this.root = value;
    this.#finishedRoot = value;
    this.#attached = NOTHING;
    this.#isRootOpen = this.#hasChanged = this.#wasShown = false;
    this.#onComplete?.(value, []);
    return mustShow;
  }

  override clear(): void {
    super.clear();
    this.root = this.#finishedRoot = undefined;
    this.#attached = NOTHING;
    this.#isRootOpen = this.#hasChanged = this.#wasShown = false;
  }

  #attach(branch: Branch | undefined, value: unknown): void {
    if (branch) return setMember(branch.target, branch.step, value);
    this.root = value;
    this.#isRootOpen = true;
  }

  #noteChange(): void {
    const { branches } = this;
    this.#hasChanged = true;
    // If a container has no copy, neither have the containers around it.
    for (let level = branches.length - 1; level >= 0 && branches[level]!.copy; level--) {
      branches[level]!.copy = undefined;
    }
  }
}
