import { AssetError } from "./asset_error.ts";
import type { Checksum } from "./types.ts";

/** Tracks which assets of one request have been sent or received. */
export class Checklist {
  #wanted: ReadonlySet<Checksum>;
  #ticked = new Set<Checksum>();

  constructor(wanted: ReadonlySet<Checksum>) {
    this.#wanted = wanted;
  }

  /** Whether `checksum` is on the list and has not been ticked off. */
  expects(checksum: Checksum): boolean {
    return this.#wanted.has(checksum) && !this.#ticked.has(checksum);
  }

  /** Ticks off `checksum`. Throws if it is not on the list or was already ticked off. */
  tick(checksum: Checksum): void {
    if (!this.#wanted.has(checksum)) {
      throw new AssetError(`The asset ${checksum} was not asked for`, {
        code: "unexpected-asset",
        checksum,
      });
    }
    if (this.#ticked.has(checksum)) {
      throw new AssetError(`The asset ${checksum} came twice`, {
        code: "duplicate-asset",
        checksum,
      });
    }
    this.#ticked.add(checksum);
  }

  /**
   * The checksums that are still wanted, in order. `count` is how many assets have reached the
   * caller. Any assets ticked off after those were only read ahead, so they are still wanted.
   */
  rest(count: number): Checksum[] {
    if (count === this.#wanted.size) return [];
    const ticked = count === this.#ticked.size
      ? this.#ticked
      : new Set([...this.#ticked].slice(0, count));
    return [...this.#wanted].filter((checksum) => !ticked.has(checksum));
  }
}
