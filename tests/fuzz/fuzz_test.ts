import { Mutator } from "./mutator.ts";
import { SLOW_TARGETS, TARGETS } from "./targets.ts";

for (const [name, target] of Object.entries(TARGETS)) {
  Deno.test(`mutated input is judged rightly: ${name}`, async () => {
    for (let seed = 0; seed < (name in SLOW_TARGETS ? 40 : 700); seed++) {
      try {
        await target(new Mutator(seed));
      } catch (cause) {
        throw new Error(`Seed ${seed} failed`, { cause });
      }
    }
  });
}
