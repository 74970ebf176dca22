/** Running a test on each kernel path. */
import { hasNativeCodecs } from "../../src/bytes/runtime.ts";
import { withNativeDecoder, withNativeEncoders } from "../../src/kernels/native.ts";
import { portableReadKernels, portableWriteKernels } from "../../src/kernels/portable/index.ts";
import { useKernels } from "../../src/kernels/select.ts";
import { createSimdReadKernels, createSimdWriteKernels } from "../../src/kernels/simd.ts";

const reading = createSimdReadKernels(), writing = createSimdWriteKernels();
const native = { ...withNativeDecoder(reading), ...withNativeEncoders(writing) };

export const simd = { ...reading, ...writing };
export const portable = { ...portableReadKernels, ...portableWriteKernels };
export const PATHS = { simd, portable, ...hasNativeCodecs() && { native } };

export async function onPath<T>(kernels: typeof simd, run: () => T) {
  useKernels(kernels);
  try {
    return await run();
  } finally {
    useKernels(undefined);
  }
}

export function testEachPath(name: string, run: () => unknown, options = { ignore: false }) {
  for (const [path, kernels] of Object.entries(PATHS)) {
    Deno.test({
      ...options,
      name: `${name} (${path})`,
      fn: async () => void await onPath(kernels, run),
    });
  }
}
