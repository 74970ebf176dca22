/** Reads tokens from the tape as objects. Each call allocates, so don't use this in a hot loop. */
import type { ScanState } from "../../kernels/scan_state.ts";
import { endAt, following, kindAt, preceding, startAt } from "./tape.ts";

/** A complete token. */
export interface ScannedToken {
  kind: number;
  /** The token's range in the window's bytes. */
  start: number;
  end: number;
  /** The tape positions of this token and of the next token. */
  position: number;
  next: number;
}

export function tokenAt({ tape }: ScanState, position: number): ScannedToken {
  const kind = kindAt(tape, position), next = following(position);
  return { kind, start: startAt(tape, position), end: endAt(tape, position), position, next };
}

/** The token before `position`, or by default the tape's last token. That token must exist. */
export function tokenBefore(scan: ScanState, position: number = scan.tapeLength): ScannedToken {
  return tokenAt(scan, preceding(position));
}
