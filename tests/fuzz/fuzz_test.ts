import { Mutator } from "./mutator.ts";
import { TARGETS } from "./targets.ts";

for (const [name, target] of Object.entries(TARGETS)) {
  Deno.test(`mutated input is judged rightly: ${name}`, async () => {
    for (let seed = 0; seed < 700; seed++) {
      try {
        await target(new Mutator(seed));
      } catch (cause) {
        throw new Error(`Seed ${seed} failed`, { cause });
      }
    }
  });
}
