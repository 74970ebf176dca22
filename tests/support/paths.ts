/** Running a test on each kernel path. */
import { hasNativeCodecs } from "../../src/bytes/runtime.ts";
import { withNativeCodecs } from "../../src/kernels/native.ts";
import { portableKernels } from "../../src/kernels/portable/index.ts";
import { useKernels } from "../../src/kernels/select.ts";
import { createSimdKernels } from "../../src/kernels/simd.ts";

export const simd = createSimdKernels();
export const portable = portableKernels;
export const PATHS = { simd, portable, ...hasNativeCodecs() && { native: withNativeCodecs(simd) } };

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
