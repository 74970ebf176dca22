import { type Framing, NO_TOKEN_YET, type TokenWindow } from "../../scan/token_window.ts";

/** The base class of the framings. See {@link Framing} for the members. */
export abstract class BaseFraming implements Framing {
  hiddenFrom = Infinity;
  cutKind = NO_TOKEN_YET;
  keptFrom = Infinity;
  protected readonly window: TokenWindow;

  constructor(window: TokenWindow) {
    this.window = window;
  }

  abstract beforeScan(): number;
  abstract afterScan(): number;
  abstract recover(): boolean;

  /** Makes all tokens visible. Returns the result for `afterScan`. */
  protected showAll(): number {
    this.hiddenFrom = Infinity;
    return this.window.scan.tapeLength;
  }

  /** Hides the tape from `position` on, and the bytes from `at` on. Returns `position`. */
  protected hide(position: number, at: number, cutKind: number = NO_TOKEN_YET): number {
    this.hiddenFrom = this.window.base + at;
    this.cutKind = cutKind;
    return position;
  }
}
