import { AssetError } from "./asset_error.ts";
import type { Checksum } from "./types.ts";

/** The checksums of one request, ticked off as their assets go by. Each side keeps its own. */
export class Checklist {
  #isTicked = new Map<Checksum, boolean>();

  constructor(wanted: Iterable<Checksum>) {
    for (const checksum of wanted) this.#isTicked.set(checksum, false);
  }

  /** Ticks off `checksum`, and refuses one that is not on the list or has been ticked off. */
  tick = (checksum: Checksum): void => {
    const isTicked = this.#isTicked.get(checksum);
    if (isTicked === undefined) {
      throw new AssetError(`The asset ${checksum} was not asked for`, { code: "unexpected-asset" });
    }
    if (isTicked) {
      throw new AssetError(`The asset ${checksum} came twice`, { code: "duplicate-asset" });
    }
    this.#isTicked.set(checksum, true);
  };

  /** What has not been ticked off, in order. */
  rest(): Checksum[] {
    const rest: Checksum[] = [];
    for (const [checksum, isTicked] of this.#isTicked) if (!isTicked) rest.push(checksum);
    return rest;
  }
}
