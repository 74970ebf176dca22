/**
 * Compiles the SIMD kernels, or throws if the runtime does not allow that. In the npm package's
 * build for workerd, tools/build_package.js replaces this file with imports of `.wasm` files.
 */
import { READ_MODULE_HEX, WRITE_MODULE_HEX } from "./wasm.generated.ts";

export function loadReadModule(): WebAssembly.Module {
  return compile(READ_MODULE_HEX);
}

export function loadWriteModule(): WebAssembly.Module {
  return compile(WRITE_MODULE_HEX);
}

function compile(hex: string): WebAssembly.Module {
  const code = new DataView(new ArrayBuffer(hex.length / 2));
  // Decode four bytes at a time, because this loop runs at start-up, before it can be optimized.
  // The last four bytes may overlap the four before them.
  for (let i = 0; i < code.byteLength; i += 4) {
    const at = Math.min(i, code.byteLength - 4);
    code.setUint32(at, parseInt(hex.slice(at * 2, at * 2 + 8), 16));
  }
  return new WebAssembly.Module(code.buffer);
}
