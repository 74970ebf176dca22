import * as $ from "../codes.ts";

export const ENTRY_BYTES = $.ENTRY_SIZE * 4;

/**
 * The scan's state during one call, copied from the `ScanState` of ../scan_state.ts. `stop` and
 * `end` are offsets from `$.INPUT`. The other byte positions are offsets in the caller's buffer.
 * `origin` is the offset in that buffer of the first input byte.
 */
@unmanaged
export class State {
  // The fields that JavaScript reads and writes. Their order must match the `R_` indexes in
  // ../codes.ts.
  options: i32;
  maxDepth: i32;
  maxNumberLength: i32;
  separator: i32;
  afterRoot: i32;
  mode: i32;
  expect: i32;
  depth: i32;
  tokenStart: i32;
  complex: i32;
  tapeLength: i32;
  nonStrictAt: i32;
  literalEnd: i32;
  fault: i32;
  faultAt: i32;
  /** The number of line feeds that this call scanned. */
  lines: i32;
  /** The number of characters that this call scanned on its last line. */
  column: i32;
  /** Negative if no record began in this call. */
  recordTape: i32;
  recordStart: i32;
  recordLines: i32;

  origin: i32;
  end: i32;
  stop: i32;
  /** The address at which the next tape entry will be written. */
  tape: i32;
  /** Converts an entry's address to its position on the caller's tape: see `positionOf`. */
  tapeOffset: i32;
}

/** @inline */
export const state = changetype<State>($.REGISTERS);

export function beginCall(end: i32, origin: i32): void {
  state.end = end;
  state.origin = origin;
  state.stop = state.lines = 0;
  state.tape = $.OUTPUT;
  state.tapeOffset = state.tapeLength - ($.OUTPUT >> 2);
  state.recordTape = -1;
  state.fault = $.NO_FAULT;
}

/** Notes that a record begins at `at`, and that its entries begin at the address `tape`. @inline */
export function markRecord(at: i32, tape: i32): void {
  state.recordTape = positionOf(tape);
  state.recordStart = state.origin + at;
  state.recordLines = state.lines;
}

/** Where the entry at the address `tape` will be on the caller's tape. @inline */
export function positionOf(tape: i32): i32 {
  return (tape >> 2) + state.tapeOffset;
}

/** Writes a tape entry, and returns the address of the next entry. @inline */
export function putEntry(tape: i32, kind: i32, start: i32, end: i32): i32 {
  store<i32>(tape, end, 8);
  store<i32>(tape, start, 4);
  store<i32>(tape, kind);
  return tape + ENTRY_BYTES;
}

/** Pushes the container whose tape entry will be at `tape`. Returns the stack entry. @inline */
export function pushContainer(depth: i32, tape: i32, kind: i32): i32 {
  const open = tape + 8 | kind;
  store<i32>(depth << 2, open, $.STACK);
  return open;
}

/**
 * The stack entry of the open container at `depth`. The entry is the address that will receive the
 * tape position of the container's closing bracket. Its lowest bit is set for an array. @inline
 */
export function stackEntry(depth: i32): i32 {
  return load<i32>(depth << 2, $.STACK);
}
