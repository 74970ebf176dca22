import * as $ from "../codes.ts";
import { getRegister, setRegister } from "./registers.ts";

export const ENTRY_BYTES = $.ENTRY_SIZE * 4;

/**
 * The twin of ../scan_state.ts, for the length of one call. `stop` and `end` count from INPUT. The
 * other positions are the caller's, which have `origin` added.
 */
export class state {
  static options: i32 = 0;
  static maxDepth: i32 = 0;
  static maxNumberLength: i32 = 0;
  static separator: i32 = 0;
  static afterRoot: i32 = 0;
  static origin: i32 = 0;
  static end: i32 = 0;
  static stop: i32 = 0;
  static mode: i32 = 0;
  static expect: i32 = 0;
  static depth: i32 = 0;
  static tokenStart: i32 = 0;
  static complex: i32 = 0;
  /** The address of the next entry. */
  static tape: i32 = 0;
  /** What makes a quarter of an entry's address its position on the caller's tape. */
  static tapeOffset: i32 = 0;
  /** The line feeds in this call. */
  static lines: i32 = 0;
}

export function loadState(): void {
  state.stop = state.lines = 0;
  state.mode = getRegister($.R_MODE);
  state.expect = getRegister($.R_EXPECT);
  state.depth = getRegister($.R_DEPTH);
  state.tokenStart = getRegister($.R_TOKEN_START);
  state.complex = getRegister($.R_COMPLEX);
  state.tape = $.OUTPUT;
  state.tapeOffset = getRegister($.R_TAPE_LENGTH) - ($.OUTPUT >> 2);
  setRegister($.R_RECORD_TAPE, -1);
  setRegister($.R_FAULT, $.NO_FAULT);
}

export function saveState(): void {
  setRegister($.R_MODE, state.mode);
  setRegister($.R_EXPECT, state.expect);
  setRegister($.R_DEPTH, state.depth);
  setRegister($.R_TOKEN_START, state.tokenStart);
  setRegister($.R_COMPLEX, state.complex);
  setRegister($.R_TAPE_LENGTH, positionOf(state.tape));
  setRegister($.R_LINES, state.lines);
}

/** Where the entry at the address `tape` will be on the caller's tape. @inline */
export function positionOf(tape: i32): i32 {
  return (tape >> 2) + state.tapeOffset;
}

/** Returns the address of the next entry. @inline */
export function putEntry(tape: i32, kind: i32, start: i32, end: i32): i32 {
  store<i32>(tape, end, 8);
  store<i32>(tape, start, 4);
  store<i32>(tape, kind);
  return tape + ENTRY_BYTES;
}

/** Puts the container whose entry will be at `tape` on the stack, and returns it. @inline */
export function pushContainer(depth: i32, tape: i32, kind: i32): i32 {
  const open = tape + 8 | kind;
  store<i32>(depth << 2, open, $.STACK);
  return open;
}

/** An open container: the address that takes its closer's position, plus 1 for an array. @inline */
export function innermost(depth: i32): i32 {
  return load<i32>(depth << 2, $.STACK);
}
