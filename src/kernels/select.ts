import { hasNativeCodecs } from "../bytes/runtime.ts";
import type { Kernels } from "./kernels.ts";
import { withNativeCodecs } from "./native.ts";
import { portableKernels } from "./portable/index.ts";
import { createSimdKernels } from "./simd.ts";

/** Up to this many bytes, the copies into and out of a kernel cost more than it saves. */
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
    // WebAssembly is refused here.
  }
  chosen = simd ?? portableKernels;
  if (hasNativeCodecs()) chosen = withNativeCodecs(chosen);
  // The runtime decodes only strings. On Bun 1.5, making one can take longer than the kernel.
  if (simd && "Bun" in globalThis) chosen.decodeBase64 = simd.decodeBase64;
  return chosen;
}

/** The fastest kernels for an input of `size` bytes. */
export function kernelsFor(size: number): Kernels {
  return size <= SHORT_INPUT ? portableKernels : bestKernels();
}

/** The fastest base64 and hex encoders. Where the runtime has its own, nothing is compiled. */
export function encodersFor(size: number): Pick<Kernels, "encodeBase64" | "encodeHex"> {
  if (chosen || size <= SHORT_INPUT || !hasNativeCodecs()) return kernelsFor(size);
  return nativeEncoders ??= withNativeCodecs(portableKernels);
}

/** Overrides the choice, or with `undefined` forgets it, so that tests can run each path. */
export function useKernels(kernels: Kernels | undefined): void {
  chosen = kernels;
}
