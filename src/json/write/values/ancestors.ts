import { GLANCE, Lookout, SEARCH } from "./rejection_guard.ts";

/** The objects that are being written. What is still to be written lies inside them. */
export class Ancestors {
  /** Outermost first. */
  readonly values: object[] = [];
  /** The keys of those that have been listed, which is too slow to do again for a wide one. */
  #keys: (string[] | undefined)[] = [];
  #set = new Set<object>();
  /** How many of them have had each kind of look for promises. */
  #glanced = 0;
  #searched = 0;
  #near: Lookout | undefined;
  #far: Lookout | undefined;

  /** Adds `value`. False if it is inside itself. */
  push(value: object, keys: string[] | undefined): boolean {
    if (this.#set.has(value)) return false;
    this.#set.add(value);
    this.values.push(value);
    this.#keys.push(keys);
    return true;
  }

  pop(): void {
    this.#set.delete(this.values.pop()!);
    this.#keys.pop();
    const { length } = this.values;
    this.#glanced = Math.min(this.#glanced, length);
    this.#searched = Math.min(this.#searched, length);
    // The same objects may hold other promises when they are written again.
    if (length === 0) this.#near = this.#far = undefined;
  }

  /** A short look for what could fail during a wait. */
  glance(): void {
    if (this.#glanced === this.values.length) return;
    this.#look(this.#near ??= new Lookout(GLANCE), this.#glanced);
    this.#glanced = this.values.length;
  }

  /** A long look, for a value that is known to have parts that wait. */
  search(): void {
    if (this.#searched === this.values.length) return;
    this.#look(this.#far ??= new Lookout(SEARCH), this.#searched);
    this.#glanced = this.#searched = this.values.length;
  }

  #look(lookout: Lookout, start: number): void {
    lookout.watch(this.values.slice(start), this.#keys.slice(start));
  }
}
