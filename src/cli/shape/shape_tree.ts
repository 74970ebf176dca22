/**
 * Counts the values at each path of a document, in bounded memory. When an object has too many
 * distinct keys it is "folded": all of its members are counted together, as `.*`.
 */

/** The most paths that are kept, unless `maxKeys` or the nesting alone asks for more. */
const MAX_PATHS = 20_000;

/** The totals of all values at one path. */
export class Shape {
  /** A bit for each kind of token that has begun a value here. */
  kinds = 0;
  count = 0;
  bytes = 0;
  members: Map<string, Shape> | undefined = undefined;
  /** The totals of array items. Once this shape is folded, of object members too. */
  rest: Shape | undefined = undefined;
  isFolded = false;
  /** The shape that this one was merged into when its parent was folded. */
  mergedInto: Shape | undefined = undefined;

  get width(): number {
    return (this.members?.size ?? 0) + (this.rest ? 1 : 0);
  }

  /** This shape, or the one that it has been merged into. */
  get current(): Shape {
    let { mergedInto } = this;
    while (mergedInto?.mergedInto) mergedInto = mergedInto.mergedInto;
    return mergedInto ?? this;
  }
}

/** A pair of shapes, the first of which is to be added to the second. */
type Merge = [from: Shape, into: Shape];

/** The shapes of a document. It uses no recursion, since nesting may be deep. */
export class ShapeTree {
  readonly root: Shape = new Shape();
  #maxKeys: number;
  #size = 1;
  #maxSize: number;

  /** An object's members are folded into one shape once it has more than `maxKeys` of them. */
  constructor(maxKeys: number) {
    this.#maxKeys = maxKeys;
    this.#maxSize = Math.max(MAX_PATHS, maxKeys * 16);
  }

  /** Whether it is time to `shrink`. */
  get isCrowded(): boolean {
    return this.#size > this.#maxSize;
  }

  /** The shape of the items of `parent`, or of all its children if it is folded. */
  rest(parent: Shape): Shape {
    return parent.rest ??= this.#newShape();
  }

  /** The shape of a member of `parent`. A key that can't be shown is `undefined`, and folds `parent`. */
  member(parent: Shape, key: string | undefined): Shape {
    const known = key === undefined ? undefined : parent.members?.get(key);
    if (known) return known;
    if (key === undefined || parent.isFolded || (parent.members?.size ?? 0) >= this.#maxKeys) {
      this.#merge(this.#fold(parent, []));
      return this.rest(parent);
    }
    const member = this.#newShape();
    (parent.members ??= new Map()).set(key, member);
    return member;
  }

  /** Folds the widest shapes until half of the room is free. Callers must then use `current`. */
  shrink(): void {
    for (let width = this.#maxKeys; width >= 1 && this.#size > this.#maxSize / 2; width >>= 1) {
      for (const todo = [this.root]; todo.length > 0;) {
        const shape = todo.pop()!;
        if (shape.width > width) this.#merge(this.#fold(shape, []));
        for (const member of shape.members?.values() ?? []) todo.push(member);
        if (shape.rest) todo.push(shape.rest);
      }
    }
    // What is left after every fold is one shape for each level of nesting.
    this.#maxSize = Math.max(this.#maxSize, this.#size * 2);
  }

  #newShape(): Shape {
    this.#size++;
    return new Shape();
  }

  /** Marks `shape` as folded, and adds the merges of its members to `merges`. */
  #fold(shape: Shape, merges: Merge[]): Merge[] {
    shape.isFolded = true;
    for (const member of [...shape.members?.values() ?? []].reverse()) {
      merges.push([member, this.rest(shape)]);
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
        if (known || into.isFolded) merges.push([member, known ?? this.rest(into)]);
        else (into.members ??= new Map()).set(key, member);
      }
      if (from.rest && into.rest) merges.push([from.rest, into.rest]);
      else into.rest ??= from.rest;
      if (from.isFolded || (into.members?.size ?? 0) > this.#maxKeys) this.#fold(into, merges);
    }
  }
}
