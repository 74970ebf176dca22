import { AssetError } from "./asset_error.ts";
import type { Checksum } from "./types.ts";

/** The checksums of one request, ticked off as their assets go by. Each side keeps its own. */
export class Checklist {
  #wanted: ReadonlySet<Checksum>;
  #ticked = new Set<Checksum>();

  constructor(wanted: ReadonlySet<Checksum>) {
    this.#wanted = wanted;
  }

  /** Ticks off `checksum`, and refuses one that is not on the list or has been ticked off. */
  tick = (checksum: Checksum): void => {
    if (!this.#wanted.has(checksum)) {
      throw new AssetError(`The asset ${checksum} was not asked for`, { code: "unexpected-asset" });
    }
    if (this.#ticked.has(checksum)) {
      throw new AssetError(`The asset ${checksum} came twice`, { code: "duplicate-asset" });
    }
    this.#ticked.add(checksum);
  };

  /** What has not been ticked off, in order. */
  rest(): Checksum[] {
    if (this.#ticked.size === this.#wanted.size) return [];
    return [...this.#wanted].filter((checksum) => !this.#ticked.has(checksum));
  }
}
