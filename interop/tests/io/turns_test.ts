import { assert, assertEquals } from "@std/assert";
import FakeTimers from "@sinonjs/fake-timers";
import { Pace } from "../../../src/bytes/turns.ts";

const toFake = [
  "setTimeout",
  "clearTimeout",
  "setImmediate",
  "clearImmediate",
  "performance",
];

async function countTurns(pace: Pace) {
  let turns = 0;
  for (let i = 0; i < 200; i++) {
    const turn = pace.spend(65536);
    if (turn) turns++, await turn;
  }
  return turns;
}

Deno.test("under fake timers a long job goes on, and real timers get their turn", async () => {
  let hasFired = false;
  const real = setImmediate(() => hasFired = true);
  const clock = FakeTimers.install({ toFake });
  try {
    assert(await countTurns(new Pace()) >= 5);
    assertEquals([hasFired, clock.countTimers()], [true, 0]);
  } finally {
    clock.uninstall();
    clearImmediate(real);
  }
});

Deno.test("a turn comes though timers were faked before the import", async () => {
  const clock = FakeTimers.install({ toFake });
  try {
    const { nextTurn } = await import("../../../src/bytes/next_turn.ts?faked");
    await nextTurn();
    assertEquals(clock.countTimers(), 0);
  } finally {
    clock.uninstall();
  }
});
