import { isWellFormed } from "../bytes/runtime.ts";
import { encoder } from "../bytes/utf8.ts";
import * as $ from "./codes.ts";
import type { Kernels } from "./kernels.ts";
import { createSimdScan, type ScanExports } from "./simd_scan.ts";
import { loadModule } from "./wasm_module.ts";

interface Exports extends ScanExports {
  checkUtf8(length: number): number;
  escape(length: number, flags: number): number;
  encodeBase64(length: number, digit62: number, digit63: number): void;
  decodeBase64(length: number, digit62: number, digit63: number): number;
  encodeHex(length: number): void;
}

/**
 * Compiles the SIMD kernels, and wraps each with the copies to and from WebAssembly's memory.
 * Throws if the runtime does not allow WebAssembly.
 */
export function createSimdKernels(): Kernels {
  const wasm = new WebAssembly.Instance(loadModule()).exports as unknown as Exports;
  const { buffer } = wasm.memory;
  const input = new Uint8Array(buffer, $.INPUT, $.MAX_INPUT);
  const registers = new Int32Array(buffer, $.REGISTERS);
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
      return wasm.checkUtf8(bytes.length) !== $.BROKEN_UTF8;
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

    scan: createSimdScan(wasm),
  };
}
