import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { anySizes, SEEDED } from "../support/arbitraries.ts";
import { portable, simd } from "../support/paths.ts";
import { anyInput, anyOptions, observe, scanAll } from "./scan_inputs.ts";

const MANY = { ...SEEDED, numRuns: 1500 };

Deno.test("the twins agree under every option and limit, in any pieces, and can take turns", () => {
  const limit = fc.oneof(fc.constant(Infinity), fc.constant(Infinity), fc.nat(12));
  const anyLimits = fc.tuple(limit, limit);
  fc.assert(
    fc.property(anyInput, anyOptions, anySizes, anyLimits, (bytes, options, sizes, limits) => {
      const expected = observe(scanAll([portable], bytes, options, undefined, limits));
      assertEquals(observe(scanAll([simd], bytes, options, undefined, limits)), expected);
      for (const twins of [[simd], [portable], [simd, portable]]) {
        assertEquals(observe(scanAll(twins, bytes, options, sizes, limits)), expected);
      }
    }),
    MANY,
  );
});
