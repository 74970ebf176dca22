import { describe } from "../../bytes/arguments.ts";
import { isThenable } from "../../bytes/settle.ts";
import { isStream, openCursor, type SourceCursor } from "../../io/source.ts";
import type { AssetInput } from "../types.ts";

/** The assets that a caller gave to `encode` or `put`, as any iterable or a stream. */
export class AssetSource {
  /** Unset once the source has ended, failed or been cancelled. */
  #cursor: SourceCursor | undefined;

  constructor(assets: unknown) {
    const isIterable = typeof assets === "object" && assets !== null &&
      (Symbol.iterator in assets || Symbol.asyncIterator in assets || isStream(assets));
    if (!isIterable) throw new TypeError(`The assets must be iterable, got ${describe(assets)}`);
    this.#cursor = openCursor(assets);
  }

  /** Calls and awaits `handle` for each asset in turn, until the source ends or is cancelled. */
  async forEach(handle: (asset: AssetInput) => Promise<void>): Promise<void> {
    while (this.#cursor) {
      let step;
      try {
        step = this.#cursor.next();
        if (isThenable(step)) step = await step;
      } catch (error) {
        this.#release();
        throw error;
      }
      if (step.done) this.#release();
      else if (this.#cursor) await handle(step.value as AssetInput);
    }
  }

  /** Stops the source, unless it has ended or failed. */
  cancel(reason: unknown): void {
    const cursor = this.#cursor;
    this.#cursor = undefined;
    cursor?.cancel(reason);
  }

  #release(): void {
    this.#cursor?.release();
    this.#cursor = undefined;
  }
}
