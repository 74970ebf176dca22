import { LONG_SEARCH, RejectionGuard, SHORT_SEARCH } from "./rejection_guard.ts";

/**
 * The stack of containers that are being written, which is used to detect cycles. These containers
 * also hold every promise and source that is not yet written. So before the writer waits, a
 * `RejectionGuard` searches them and adds error handlers, to prevent unhandled rejections.
 */
export class Ancestors {
  /** Outermost first. */
  readonly values: object[] = [];
  /** The keys of each object, where known. Listing a wide object again would be slow. */
  #keys: (string[] | undefined)[] = [];
  #set = new Set<object>();
  /** The number of outermost `values` that `searchShort` and `searchLong` have searched already. */
  #shortSearched = 0;
  #longSearched = 0;
  #shortGuard: RejectionGuard | undefined;
  #longGuard: RejectionGuard | undefined;

  /** Adds `value`, or returns false if it is its own ancestor. */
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
    this.#shortSearched = Math.min(this.#shortSearched, length);
    this.#longSearched = Math.min(this.#longSearched, length);
    // Forget what was searched: the same objects may hold new promises when they are written again.
    if (length === 0) this.#shortGuard = this.#longGuard = undefined;
  }

  /** Guards the promises that a short search finds. Call this before waiting for the output. */
  searchShort(): void {
    if (this.#shortSearched === this.values.length) return;
    this.#search(this.#shortGuard ??= new RejectionGuard(SHORT_SEARCH), this.#shortSearched);
    this.#shortSearched = this.values.length;
  }

  /**
   * Like `searchShort`, but looks further ahead. Call this before waiting for a source or a
   * promise, because a value that holds one often holds more.
   */
  searchLong(): void {
    if (this.#longSearched === this.values.length) return;
    this.#search(this.#longGuard ??= new RejectionGuard(LONG_SEARCH), this.#longSearched);
    this.#shortSearched = this.#longSearched = this.values.length;
  }

  #search(guard: RejectionGuard, start: number): void {
    guard.watch(this.values.slice(start), this.#keys.slice(start));
  }
}
