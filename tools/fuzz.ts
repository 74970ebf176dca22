/** Runs the fuzzer for longer than the tests do. Usage: `npm run fuzz -- [seconds] [first seed]` */
import process from "node:process";
import { Mutator } from "../tests/fuzz/mutator.ts";
import { TARGETS } from "../tests/fuzz/targets.ts";

const [seconds = 60, first = 1000] = process.argv.slice(2).map(Number);
const end = performance.now() + seconds * 1000;
const MAX_FINDS = 10;

let finds = 0;
let seed = first;
for (; performance.now() < end && finds < MAX_FINDS; seed++) {
  for (const [name, target] of Object.entries(TARGETS)) {
    try {
      await target(new Mutator(seed));
    } catch (error) {
      finds++;
      console.error(`${name} fails at seed ${seed}:`, error);
    }
  }
}
console.log(
  `Seeds ${first} to ${seed - 1} on ${Object.keys(TARGETS).length} targets: ${finds} finds`,
);
process.exit(finds === 0 ? 0 : 1);
