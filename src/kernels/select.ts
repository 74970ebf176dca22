/** Chooses among the SIMD kernels, their portable versions, and the runtime's own codecs. */
import { hasNativeCodecs } from "../bytes/runtime.ts";
import type { ReadKernels, WriteKernels } from "./kernels.ts";
import { withNativeDecoder, withNativeEncoders } from "./native.ts";
import { portableReadKernels, portableWriteKernels } from "./portable/index.ts";
import { createSimdReadKernels, createSimdWriteKernels } from "./simd.ts";

/** Up to this many bytes, copying to and from WebAssembly's memory costs more than SIMD saves. */
const SHORT_INPUT = 64;

/**
 * Set once compiling WebAssembly has failed. Don't try again: a browser may report each refusal.
 */
let isWasmRefused = false;
let forReading: ReadKernels | undefined;
let forWriting: WriteKernels | undefined;
let nativeEncoders: WriteKernels | undefined;

/** Returns the fastest kernels that this runtime allows. */
function choose<Kernels>(
  createSimd: () => Kernels,
  portable: Kernels,
  withNative: (kernels: Kernels) => Kernels,
): Kernels {
  let kernels = portable;
  try {
    if (!isWasmRefused) kernels = createSimd();
  } catch {
    isWasmRefused = true;
  }
  return hasNativeCodecs() ? withNative(kernels) : kernels;
}

/** The fastest kernels for reading `size` bytes. WebAssembly is compiled when first needed. */
export function readKernelsFor(size: number): ReadKernels {
  if (size <= SHORT_INPUT) return portableReadKernels;
  return forReading ??= choose(createSimdReadKernels, portableReadKernels, withNativeDecoder);
}

/**
 * The fastest kernels for writing a long input. WebAssembly is compiled by the first call.
 * The released examples import this function, so keep its name.
 */
export function bestKernels(): WriteKernels {
  return forWriting ??= choose(createSimdWriteKernels, portableWriteKernels, withNativeEncoders);
}

/** The fastest kernels for writing `size` bytes. */
export function writeKernelsFor(size: number): WriteKernels {
  return size <= SHORT_INPUT ? portableWriteKernels : bestKernels();
}

/** The fastest base64 and hex encoders. If the runtime has its own, no WebAssembly is compiled. */
export function encodersFor(size: number): Pick<WriteKernels, "encodeBase64" | "encodeHex"> {
  if (forWriting || size <= SHORT_INPUT || !hasNativeCodecs()) return writeKernelsFor(size);
  return nativeEncoders ??= withNativeEncoders(portableWriteKernels);
}

/** For tests: uses `kernels` for all inputs but short ones. `undefined` restores the default. */
export function useKernels(kernels: ReadKernels & WriteKernels | undefined): void {
  forReading = forWriting = kernels;
  isWasmRefused = false;
}
