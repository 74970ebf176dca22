import { hasNativeCodecs } from "../bytes/runtime.ts";
import type { Kernels } from "./kernels.ts";
import { withNativeCodecs } from "./native.ts";
import { portableKernels } from "./portable/index.ts";
import { createSimdKernels } from "./simd.ts";

/** Up to this many bytes, copying to and from WebAssembly's memory costs more than SIMD saves. */
const SHORT_INPUT = 64;

let chosen: Kernels | undefined;
let nativeEncoders: Kernels | undefined;

/** The fastest kernels that this runtime allows. The first call compiles them. */
export function bestKernels(): Kernels {
  if (chosen) return chosen;
  let simd: Kernels | undefined;
  try {
    simd = createSimdKernels();
  } catch {
    // This runtime does not allow WebAssembly.
  }
  chosen = simd ?? portableKernels;
  if (hasNativeCodecs()) chosen = withNativeCodecs(chosen);
  return chosen;
}

/** The fastest kernels for an input of `size` bytes. */
export function kernelsFor(size: number): Kernels {
  return size <= SHORT_INPUT ? portableKernels : bestKernels();
}

/** The fastest base64 and hex encoders. If the runtime has its own, no WebAssembly is compiled. */
export function encodersFor(size: number): Pick<Kernels, "encodeBase64" | "encodeHex"> {
  if (chosen || size <= SHORT_INPUT || !hasNativeCodecs()) return kernelsFor(size);
  return nativeEncoders ??= withNativeCodecs(portableKernels);
}

/** For tests: makes `bestKernels` return `kernels`. `undefined` restores the default. */
export function useKernels(kernels: Kernels | undefined): void {
  chosen = kernels;
}
