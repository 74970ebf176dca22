/** An object or an array that is being built. */
export type Container = Record<string | number, unknown>;

/** A container that has not ended yet. */
export interface Branch {
  target: Container;
  /** The key or index of its current child. */
  step: string | number;
}

/** Sets a member as `JSON.parse` does: `__proto__` is a key like any other. */
export function setMember(target: Container, step: string | number, value: unknown): void {
  if (step !== "__proto__") target[step] = value;
  else {
    const member = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(target, step, member);
  }
}

/**
 * Call this when the current child is dropped. It deletes any earlier member with the same key,
 * because among duplicate keys only the last one counts.
 */
export function dropChild({ target, step }: Branch): void {
  if (typeof step === "string" && Object.hasOwn(target, step)) delete target[step];
}

/** The stack of containers that are being built. A container goes into its parent when it ends. */
export class Tree {
  protected branches: Branch[] = [];
  /** The innermost container. Only the tree sets this. */
  top: Branch | undefined;

  get depth(): number {
    return this.branches.length;
  }

  get isInArray(): boolean {
    return typeof this.top!.step === "number";
  }

  /** Whether `putAll` may be used to add a *run* of consecutive children at once. */
  get takesRuns(): boolean {
    return true;
  }

  open(isArray: boolean): void {
    const target = (isArray ? [] : {}) as Container;
    this.branches.push(this.top = { target, step: isArray ? 0 : "" });
  }

  /** Ends the innermost container, and returns it. */
  close(): unknown {
    const { branches } = this;
    const { target } = branches.pop()!;
    this.top = branches.length > 0 ? branches[branches.length - 1] : undefined;
    return target;
  }

  /** Sets the key of the next member. */
  setKey(key: string): void {
    this.top!.step = key;
  }

  /** Adds the next child. */
  put(value: unknown): void {
    const top = this.top!;
    if (typeof top.step === "number") top.target[top.step++] = value;
    else setMember(top.target, top.step, value);
  }

  /**
   * Adds all children of `run` to the innermost container. Both must be arrays, or both objects.
   */
  putAll(run: Container): void {
    const top = this.top!;
    const { target } = top;
    if (typeof top.step !== "number") {
      for (const key of Object.keys(run)) setMember(target, key, run[key]);
    } else for (const item of run as unknown as unknown[]) target[top.step++] = item;
  }

  /** Called each time an unfinished string gets longer, with its whole text so far. */
  setOpenString(_text: string): void {}

  /**
   * Called when a result ends. Returns whether to yield the result. A subclass returns false if
   * `parsePartial` has already yielded the complete value.
   */
  endRoot(_value: unknown): boolean {
    return true;
  }

  /** Forgets the open containers. */
  clear(): void {
    this.branches = [];
    this.top = undefined;
  }
}
