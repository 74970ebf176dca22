// The reader's SIMD kernels, in AssemblyScript. `deno task kernels` compiles this file and write.ts
// into one WebAssembly module each, and stores both in ../wasm.generated.ts. Each kernel reads at
// the address `INPUT` and writes at `OUTPUT` (see ../codes.ts), and has a JavaScript equivalent in
// ../portable/.
export { decodeBase64 } from "./base64.ts";
export { scan } from "./scan.ts";
export { checkUtf8 } from "./utf8.ts";
