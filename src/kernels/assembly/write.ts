// The writer's SIMD kernels. See read.ts.
export { encodeBase64 } from "./base64.ts";
export { escape } from "./escape.ts";
export { encodeHex } from "./hex.ts";
export { checkUtf8 } from "./utf8.ts";
