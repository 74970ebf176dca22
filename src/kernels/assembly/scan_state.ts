import * as $ from "../codes.ts";
import { getRegister, setRegister } from "./registers.ts";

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
  /** STACK has, for each open container, the address that takes its closer, plus 1 for an array. */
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
  setRegister($.R_LINE_START, 0);
  setRegister($.R_RECORD_TAPE, -1);
  setRegister($.R_FAULT, $.NO_FAULT);
}

export function saveState(): void {
  setRegister($.R_MODE, state.mode);
  setRegister($.R_EXPECT, state.expect);
  setRegister($.R_DEPTH, state.depth);
  setRegister($.R_TOKEN_START, state.tokenStart);
  setRegister($.R_COMPLEX, state.complex);
  setRegister($.R_TAPE_LENGTH, tapeLength());
  setRegister($.R_LINES, state.lines);
}

export function tapeLength(): i32 {
  return (state.tape >> 2) + state.tapeOffset;
}
