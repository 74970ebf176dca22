import { WASM_BASE64 } from "./wasm.generated.ts";

/**
 * Compiles the SIMD kernels. Throws where that is refused. In the npm package's build for workerd,
 * tools/build_package.js replaces this file with one that imports the module.
 */
export function loadModule(): WebAssembly.Module {
  const text = atob(WASM_BASE64);
  const code = new Uint8Array(text.length);
  for (let i = 0; i < code.length; i++) code[i] = text.charCodeAt(i);
  return new WebAssembly.Module(code);
}
