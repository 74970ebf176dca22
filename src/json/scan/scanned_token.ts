/** The tape's tokens as objects, for the framings, which look at only a few after each scan. */
import type { ScanState } from "../../kernels/scan_state.ts";
import { endAt, following, kindAt, preceding, startAt } from "./tape.ts";

/** A token that has ended. */
export interface ScannedToken {
  kind: number;
  /** Its place in the window's bytes. */
  start: number;
  end: number;
  /** Its position on the tape, and that of the next token. */
  position: number;
  next: number;
}

export function tokenAt({ tape }: ScanState, position: number): ScannedToken {
  const kind = kindAt(tape, position), next = following(position);
  return { kind, start: startAt(tape, position), end: endAt(tape, position), position, next };
}

/** The token before `position`, which by default is the end of the tape. There must be one. */
export function tokenBefore(scan: ScanState, position: number = scan.tapeLength): ScannedToken {
  return tokenAt(scan, preceding(position));
}
