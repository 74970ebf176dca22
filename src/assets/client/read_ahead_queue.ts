/** About how much memory a decoded asset takes in addition to its bytes. */
const OVERHEAD = 128;

/** A queue of the results that were read ahead of their consumer. */
export class ReadAheadQueue<T> {
  /** About how much memory the queued results take. */
  size = 0;
  #entries: ({ result: T; size: number } | undefined)[] = [];
  #taken = 0;

  add(result: T, size: number): void {
    this.#entries.push({ result, size: size + OVERHEAD });
    this.size += size + OVERHEAD;
  }

  take(): T | undefined {
    const entry = this.#entries[this.#taken];
    if (!entry) return undefined;
    this.#entries[this.#taken++] = undefined;
    this.size -= entry.size;
    // `shift` would move a long array at each call.
    if (this.#taken * 2 >= this.#entries.length) {
      this.#entries = this.#entries.slice(this.#taken);
      this.#taken = 0;
    }
    return entry.result;
  }
}
