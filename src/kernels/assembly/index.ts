// The SIMD kernels, in AssemblyScript. `deno task kernels` compiles them into ../wasm.generated.ts.
// Each reads from INPUT and writes to OUTPUT, and has a JavaScript equivalent in ../portable/.
export { decodeBase64, encodeBase64 } from "./base64.ts";
export { escape } from "./escape.ts";
export { encodeHex } from "./hex.ts";
export { scan } from "./scan.ts";
export { checkUtf8 } from "./utf8.ts";
