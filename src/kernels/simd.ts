import { isWellFormed } from "../bytes/runtime.ts";
import { encoder } from "../bytes/utf8.ts";
import * as $ from "./codes.ts";
import type { Kernels } from "./kernels.ts";
import { scan as portableScan } from "./portable/scan.ts";
import { WASM_BASE64 } from "./wasm.generated.ts";

interface Exports {
  memory: { buffer: ArrayBuffer };
  escape(length: number, flags: number): number;
  checkUtf8(length: number): number;
  countCharacters(start: number, end: number): number;
  encodeBase64(length: number, digit62: number, digit63: number): void;
  decodeBase64(length: number, digit62: number, digit63: number): number;
  encodeHex(length: number): void;
  scan(end: number, origin: number, options: number, maxDepth: number, maxNumber: number): number;
}

function instantiate(): Exports {
  const text = atob(WASM_BASE64);
  const code = new Uint8Array(text.length);
  for (let i = 0; i < code.length; i++) code[i] = text.charCodeAt(i);
  return new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as Exports;
}

/** Compiles the SIMD kernels and wraps each in its copies in and out. Throws where that is refused. */
export function createSimdKernels(): Kernels {
  const wasm = instantiate();
  const { buffer } = wasm.memory;
  const input = new Uint8Array(buffer, $.INPUT, $.MAX_INPUT);
  const registers = new Int32Array(buffer, $.REGISTERS);
  const stack = new Int32Array(buffer, $.STACK);
  const output = (length: number): Uint8Array => new Uint8Array(buffer, $.OUTPUT, length);

  return {
    name: "simd",

    escape(bytes, flags) {
      input.set(bytes);
      return output(wasm.escape(bytes.length, flags));
    },

    escapeText(text, flags) {
      const { written } = encoder.encodeInto(text, input);
      if (written !== text.length && !isWellFormed(text)) return undefined;
      return output(wasm.escape(written, flags));
    },

    isUtf8(bytes) {
      input.set(bytes);
      return wasm.checkUtf8(bytes.length) !== $.IS_BROKEN;
    },

    encodeBase64(bytes, isUrl, target, at) {
      input.set(bytes);
      wasm.encodeBase64(bytes.length, isUrl ? 45 : 43, isUrl ? 95 : 47);
      target.set(output(bytes.length / 3 * 4), at);
    },

    decodeBase64(text, state, target) {
      input.set(text);
      registers[$.R_BITS] = state.bits;
      registers[$.R_DIGITS] = state.digits;
      const stop = wasm.decodeBase64(text.length, state.digit62, state.digit63);
      target.set(output(registers[$.R_WRITTEN]!), state.written);
      state.written += registers[$.R_WRITTEN]!;
      state.bits = registers[$.R_BITS]!;
      state.digits = registers[$.R_DIGITS]!;
      return stop;
    },

    encodeHex(bytes, target, at) {
      input.set(bytes);
      wasm.encodeHex(bytes.length);
      target.set(output(bytes.length * 2), at);
    },

    scan(state, bytes, end) {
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
    },
  };
}
