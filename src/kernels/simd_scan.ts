import * as $ from "./codes.ts";
import type { Kernels } from "./kernels.ts";
import { scan as portableScan } from "./portable/scan.ts";

export interface ScanExports {
  memory: { buffer: ArrayBuffer };
  checkUtf8(length: number): number;
  countCharacters(start: number, end: number): number;
  scan(end: number, origin: number, options: number, maxDepth: number, maxNumber: number): number;
}

/** Wraps the SIMD scan in its copies in and out. */
export function createSimdScan(wasm: ScanExports): Kernels["scan"] {
  const { buffer } = wasm.memory;
  const input = new Uint8Array(buffer, $.INPUT, $.MAX_INPUT);
  const registers = new Int32Array(buffer, $.REGISTERS);
  const stack = new Int32Array(buffer, $.STACK);
  return (state, bytes, end) => {
    const origin = state.stop;
    const length = end - origin;
    input.set(bytes.subarray(origin, end));
    const encoding = wasm.checkUtf8(length);
    // The vector check can't say where the fault is, and this happens once.
    if (encoding === $.IS_BROKEN) return portableScan(state, bytes, end);

    // A scan can close no more containers than it has bytes, so deeper ones need not cross.
    const hidden = Math.max(0, state.depth - length - 1);
    for (let i = hidden + 1; i <= state.depth; i++) stack[i - hidden] = state.stack[i]!;
    registers[$.R_MODE] = state.mode;
    registers[$.R_EXPECT] = state.expect;
    registers[$.R_DEPTH] = state.depth - hidden;
    registers[$.R_TOKEN_START] = state.tokenStart;
    registers[$.R_COMPLEX] = state.complex;

    const { options, maxDepth, maxNumberLength } = state;
    const stop = wasm.scan(length, origin, options, maxDepth - hidden, maxNumberLength);

    state.stop = origin + stop;
    state.mode = registers[$.R_MODE]!;
    state.expect = registers[$.R_EXPECT]!;
    state.depth = registers[$.R_DEPTH]! + hidden;
    state.tokenStart = registers[$.R_TOKEN_START]!;
    state.complex = registers[$.R_COMPLEX]!;
    state.fault = registers[$.R_FAULT]!;
    state.faultAt = origin + registers[$.R_FAULT_AT]!;
    for (let i = hidden + 1; i <= state.depth; i++) state.stack[i] = stack[i - hidden]!;
    const count = state.tapeLength = registers[$.R_TAPE_LENGTH]!;
    if (count > 0) state.reserveTape(count).set(new Int32Array(buffer, $.OUTPUT, count));

    const lineStart = registers[$.R_LINE_START]!;
    state.line += registers[$.R_LINES]!;
    if (lineStart > 0) state.column = 0;
    state.column += encoding === $.IS_ASCII
      ? stop - lineStart
      : wasm.countCharacters(lineStart, stop);
  };
}
