// The reader's SIMD kernels, in AssemblyScript. `deno task kernels` compiles this file and write.ts
// into two WebAssembly modules, in ../wasm.generated.ts. Each kernel reads from INPUT and writes to
// OUTPUT, and has a JavaScript equivalent in ../portable/.
export { decodeBase64 } from "./base64.ts";
export { scan } from "./scan.ts";
export { checkUtf8 } from "./utf8.ts";
