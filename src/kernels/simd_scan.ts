import { wholeSequencesEnd } from "../bytes/utf8.ts";
import * as $ from "./codes.ts";
import type { ReadKernels } from "./kernels.ts";
import { scan as portableScan } from "./portable/scan.ts";
import type { ScanState } from "./scan_state.ts";

export interface ScanExports {
  memory: { buffer: ArrayBuffer };
  scan(end: number, origin: number): number;
}

/** Wraps the SIMD scan in a function that copies data into and out of WebAssembly's memory. */
export function createSimdScan(wasm: ScanExports): ReadKernels["scan"] {
  const { buffer } = wasm.memory;
  const input = new Uint8Array(buffer, $.INPUT, $.MAX_INPUT);
  // The fields of `ScanState` in WebAssembly's memory, indexed by the `R_` constants.
  const registers = new Int32Array(buffer, $.REGISTERS);
  const stack = new Int32Array(buffer, $.STACK);
  const closers = new Int32Array(buffer, $.CLOSERS);

  /** Copies the state into WebAssembly's memory, without the `outerCount` outermost containers. */
  function copyStateIn(state: ScanState, outerCount: number): void {
    for (let level = 1; level <= state.depth - outerCount; level++) {
      // An entry is the address at which the kernel will store the closing bracket's tape position,
      // plus 1 for an array. These containers opened in an earlier scan, so their tape entries are
      // not in WebAssembly's memory. Point at a slot in `closers` instead.
      stack[level] = $.CLOSERS + level * 4 | state.stack[level + outerCount]! & 1;
    }
    registers[$.R_OPTIONS] = state.options;
    registers[$.R_MAX_DEPTH] = state.maxDepth - outerCount;
    registers[$.R_MAX_NUMBER_LENGTH] = state.maxNumberLength;
    registers[$.R_SEPARATOR] = state.separator;
    registers[$.R_AFTER_ROOT] = state.afterRoot;
    registers[$.R_MODE] = state.mode;
    registers[$.R_EXPECT] = state.expect;
    registers[$.R_DEPTH] = state.depth - outerCount;
    registers[$.R_TOKEN_START] = state.tokenStart;
    registers[$.R_COMPLEX] = state.complex;
    registers[$.R_TAPE_LENGTH] = state.tapeLength;
    registers[$.R_NON_STRICT_AT] = state.nonStrictAt;
    registers[$.R_LITERAL_END] = state.literalEnd;
  }

  /**
   * Updates `state` for the containers that this scan closed or opened. If it closed a container
   * from an earlier scan, the opening bracket's tape entry gets the closing bracket's position.
   * Containers that it opened and left open are pushed on the stack. Call this before
   * `copyTapeOut`.
   */
  function copyStackOut(state: ScanState, outerCount: number): void {
    const depth = registers[$.R_DEPTH]!;
    let level = state.depth - outerCount;
    // An old container has closed if its level is beyond the new depth, or if a new container has
    // taken its level. A new container's stack entry points into `OUTPUT`.
    for (; level > depth || (level > 0 && stack[level]! >= $.OUTPUT); level--) {
      const open = state.stack[level + outerCount]!;
      if (open >= 0) state.tape[(open >> 1) + 2] = closers[level]!;
    }
    while (++level <= depth) {
      // Convert the address of the entry's third integer to the entry's tape position.
      const opener = state.tapeLength + (stack[level]! - $.OUTPUT >> 2) - 2;
      state.stack[level + outerCount] = opener * 2 + (stack[level]! & 1);
    }
    state.depth = depth + outerCount;
  }

  function copyTapeOut(state: ScanState): void {
    const count = registers[$.R_TAPE_LENGTH]! - state.tapeLength;
    if (count === 0) return;
    state.reserveTape(count).set(new Int32Array(buffer, $.OUTPUT, count), state.tapeLength);
    state.tapeLength += count;
  }

  function copyStateOut(state: ScanState): void {
    state.mode = registers[$.R_MODE]!;
    state.expect = registers[$.R_EXPECT]!;
    state.tokenStart = registers[$.R_TOKEN_START]!;
    state.complex = registers[$.R_COMPLEX]!;
    state.nonStrictAt = registers[$.R_NON_STRICT_AT]!;
    state.literalEnd = registers[$.R_LITERAL_END]!;
    state.fault = registers[$.R_FAULT]!;
    if (state.fault !== $.NO_FAULT) state.faultAt = registers[$.R_FAULT_AT]!;
    if (registers[$.R_RECORD_TAPE]! >= 0) {
      state.recordTape = registers[$.R_RECORD_TAPE]!;
      state.recordStart = registers[$.R_RECORD_START]!;
      state.recordLine = state.line + registers[$.R_RECORD_LINES]!;
    }
    state.line += registers[$.R_LINES]!;
    state.column = (registers[$.R_LINES] === 0 ? state.column : 0) + registers[$.R_COLUMN]!;
  }

  function scanPart(state: ScanState, bytes: Uint8Array, end: number): void {
    const origin = state.stop;
    const length = end - origin;
    input.set(bytes.subarray(origin, end));
    // Each byte closes at most one container, so a short input can't reach the outer levels of a
    // deep stack. Don't copy those levels.
    const outerCount = Math.max(0, state.depth - length - 1);
    copyStateIn(state, outerCount);
    const stop = wasm.scan(length, origin);
    // The SIMD check finds invalid UTF-8 but not its position, so scan again with the portable
    // kernel. `state` is still unchanged.
    if (stop === $.BROKEN_UTF8) return portableScan(state, bytes, end);
    copyStackOut(state, outerCount);
    copyTapeOut(state);
    copyStateOut(state);
    state.stop = origin + stop;
  }

  return (state, bytes, end) => {
    while (state.fault === $.NO_FAULT) {
      if (end - state.stop <= $.MAX_INPUT) return scanPart(state, bytes, end);
      scanPart(state, bytes, wholeSequencesEnd(bytes, state.stop, state.stop + $.MAX_INPUT));
    }
  };
}
