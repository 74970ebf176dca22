/**
 * Wraps each SIMD kernel in a function that copies its input into WebAssembly's memory and its
 * output back. Both `create` functions compile a module, and throw if the runtime does not allow
 * WebAssembly.
 */
import { MINUS, PLUS, SLASH, UNDERSCORE } from "../bytes/ascii.ts";
import { isWellFormed } from "../bytes/runtime.ts";
import { encoder } from "../bytes/utf8.ts";
import * as $ from "./codes.ts";
import type { ReadKernels, WriteKernels } from "./kernels.ts";
import { createSimdScan, type ScanExports } from "./simd_scan.ts";
import { loadReadModule, loadWriteModule } from "./wasm_module.ts";

interface CommonExports {
  memory: { buffer: ArrayBuffer };
  checkUtf8(length: number): number;
}

interface ReadExports extends CommonExports, ScanExports {
  decodeBase64(length: number, digit62: number, digit63: number): number;
}

interface WriteExports extends CommonExports {
  escape(length: number, flags: number): number;
  encodeBase64(length: number, digit62: number, digit63: number): void;
  encodeHex(length: number): void;
}

/** An instantiated module, with views of its memory. Both modules provide `isUtf8`. */
interface Instance<Exports> {
  wasm: Exports;
  input: Uint8Array;
  output(length: number): Uint8Array;
  isUtf8(bytes: Uint8Array): boolean;
}

function instantiate<Exports extends CommonExports>(module: WebAssembly.Module): Instance<Exports> {
  const wasm = new WebAssembly.Instance(module).exports as unknown as Exports;
  const { buffer } = wasm.memory;
  const input = new Uint8Array(buffer, $.INPUT, $.MAX_INPUT);
  return {
    wasm,
    input,
    output: (length) => new Uint8Array(buffer, $.OUTPUT, length),
    isUtf8(bytes) {
      input.set(bytes);
      return wasm.checkUtf8(bytes.length) !== $.BROKEN_UTF8;
    },
  };
}

export function createSimdReadKernels(): ReadKernels {
  const { wasm, input, output, isUtf8 } = instantiate<ReadExports>(loadReadModule());
  const registers = new Int32Array(wasm.memory.buffer, $.REGISTERS);
  return {
    name: "simd",
    isUtf8,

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

    scan: createSimdScan(wasm),
  };
}

export function createSimdWriteKernels(): WriteKernels {
  const { wasm, input, output, isUtf8 } = instantiate<WriteExports>(loadWriteModule());
  return {
    name: "simd",
    isUtf8,

    escape(bytes, flags) {
      input.set(bytes);
      return output(wasm.escape(bytes.length, flags));
    },

    escapeText(text, flags) {
      const { written } = encoder.encodeInto(text, input);
      if (written !== text.length && !isWellFormed(text)) return undefined;
      return output(wasm.escape(written, flags));
    },

    encodeBase64(bytes, isUrl, target, at) {
      input.set(bytes);
      wasm.encodeBase64(bytes.length, isUrl ? MINUS : PLUS, isUrl ? UNDERSCORE : SLASH);
      target.set(output(bytes.length / 3 * 4), at);
    },

    encodeHex(bytes, target, at) {
      input.set(bytes);
      wasm.encodeHex(bytes.length);
      target.set(output(bytes.length * 2), at);
    },
  };
}
