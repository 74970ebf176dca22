/**
 * Counts the values at each path of a document, in bounded memory. When an object has too many
 * distinct keys it is "folded": all of its members are counted together, as `.*`.
 */

/** The default limit on the number of paths. A large `maxKeys` or very deep nesting raises it. */
const MAX_PATHS = 20_000;

/** The totals of all values at one path. */
export class Shape {
  /** The types seen at this path, as a bit set: `1 << kind` for each value's first token. */
  kinds = 0;
  count = 0;
  bytes = 0;
  members: Map<string, Shape> | undefined = undefined;
  /**
   * The child shape for array items, at `[*]`. Once this shape is folded, that child is at `.*` and
   * counts object members too.
   */
  wildcard: Shape | undefined = undefined;
  isFolded = false;
  /** Set when an ancestor is folded: the shape that took over this shape's totals. */
  mergedInto: Shape | undefined = undefined;

  /** The number of child shapes. */
  get width(): number {
    return (this.members?.size ?? 0) + (this.wildcard ? 1 : 0);
  }

  /** The shape that now holds these totals: this shape, unless it has been merged into another. */
  get current(): Shape {
    let { mergedInto } = this;
    while (mergedInto?.mergedInto) mergedInto = mergedInto.mergedInto;
    return mergedInto ?? this;
  }
}

/** A pending merge: the totals and children of `from` are to be added to `into`. */
type Merge = [from: Shape, into: Shape];

/** The shapes of a document. It uses no recursion, since nesting may be deep. */
export class ShapeTree {
  readonly root: Shape = new Shape();
  #maxKeys: number;
  #size = 1;
  #maxSize: number;

  /** An object is folded when it has more than `maxKeys` distinct keys. */
  constructor(maxKeys: number) {
    this.#maxKeys = maxKeys;
    this.#maxSize = Math.max(MAX_PATHS, maxKeys * 16);
  }

  /** Whether the tree has too many shapes, so that the caller must call `shrink`. */
  get isOverLimit(): boolean {
    return this.#size > this.#maxSize;
  }

  /** The shape of the items of `parent`, or of all its children if it is folded. */
  wildcard(parent: Shape): Shape {
    return parent.wildcard ??= this.#newShape();
  }

  /**
   * The shape of the member `key` of `parent`. If the key can't be shown in a path, pass
   * `undefined`: that folds `parent`.
   */
  member(parent: Shape, key: string | undefined): Shape {
    const known = key === undefined ? undefined : parent.members?.get(key);
    if (known) return known;
    if (key === undefined || parent.isFolded || (parent.members?.size ?? 0) >= this.#maxKeys) {
      this.#merge(this.#fold(parent, []));
      return this.wildcard(parent);
    }
    const member = this.#newShape();
    (parent.members ??= new Map()).set(key, member);
    return member;
  }

  /**
   * Folds the shapes with the most children, until the tree is at half its limit. A `Shape` that
   * the caller still holds may have been merged, and must be replaced by its `current`.
   */
  shrink(): void {
    for (let width = this.#maxKeys; width >= 1 && this.#size > this.#maxSize / 2; width >>= 1) {
      for (const todo = [this.root]; todo.length > 0;) {
        const shape = todo.pop()!;
        if (shape.width > width) this.#merge(this.#fold(shape, []));
        for (const member of shape.members?.values() ?? []) todo.push(member);
        if (shape.wildcard) todo.push(shape.wildcard);
      }
    }
    // Even a fully folded tree has a shape for each level of nesting, so raise the limit if needed.
    this.#maxSize = Math.max(this.#maxSize, this.#size * 2);
  }

  #newShape(): Shape {
    this.#size++;
    return new Shape();
  }

  /**
   * Marks `shape` as folded. For each member, appends to `merges` a pending merge into the wildcard
   * shape. Returns `merges`.
   */
  #fold(shape: Shape, merges: Merge[]): Merge[] {
    shape.isFolded = true;
    for (const member of [...shape.members?.values() ?? []].reverse()) {
      merges.push([member, this.wildcard(shape)]);
    }
    shape.members = undefined;
    return merges;
  }

  #merge(merges: Merge[]): void {
    while (merges.length > 0) {
      const [from, target] = merges.pop()!;
      const into = from.mergedInto = target.current;
      into.kinds |= from.kinds;
      into.count += from.count;
      into.bytes += from.bytes;
      this.#size--;
      for (const [key, member] of from.members ?? []) {
        const known = into.members?.get(key);
        if (known || into.isFolded) merges.push([member, known ?? this.wildcard(into)]);
        else (into.members ??= new Map()).set(key, member);
      }
      if (from.wildcard && into.wildcard) merges.push([from.wildcard, into.wildcard]);
      else into.wildcard ??= from.wildcard;
      if (from.isFolded || (into.members?.size ?? 0) > this.#maxKeys) this.#fold(into, merges);
    }
  }
}
