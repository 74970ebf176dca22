import { assert, assertEquals } from "@std/assert";
import { once } from "node:events";
import { stat } from "node:fs/promises";
import { connect, createServer } from "node:net";
import process from "node:process";
import { nextTurn } from "../../src/bytes/next_turn.ts";
import { Pace } from "../../src/bytes/turns.ts";
import { withClock } from "../support/clock.ts";

/** Spends until `isDone`, and counts the turns that took. */
async function turnsUntil(isDone: () => boolean, limit: number) {
  const pace = new Pace();
  let turns = 0;
  for (let calls = 0; !isDone(); calls++) {
    assert(turns < limit && calls < 1e6, "The event loop did not turn");
    const turn = pace.spend(65536);
    if (turn) turns++, await turn;
  }
  return turns;
}

Deno.test("a small job takes no turn, however slow it is", () =>
  withClock(1000, () => {
    const pace = new Pace();
    for (let i = 0; i < 1000; i++) assertEquals(pace.spend(64), undefined);
  }));

Deno.test("turns follow the clock where it moves, and the work where it stands still", async () => {
  const count = (step: number) =>
    withClock(step, async () => {
      const pace = new Pace();
      let turns = 0;
      for (let i = 0; i < 1000; i++) {
        const turn = pace.spend(65536);
        if (turn) turns++, await turn;
      }
      return turns;
    });
  assertEquals([await count(0.001), await count(1), await count(0)], [0, 142, 31]);
  assertEquals(await count(-1), 142);
});

Deno.test("a turn lets a timer that is due run", () =>
  withClock(0, async () => {
    for (let round = 0; round < 5; round++) {
      let hasFired = false;
      setTimeout(() => hasFired = true, 0);
      for (const start = Date.now(); Date.now() - start < 3;);
      await turnsUntil(() => hasFired, 3);
    }
  }));

Deno.test("a job that I/O woke lets a timer run in its first turn", async () => {
  for (let round = 0; round < 5; round++) {
    await stat(".");
    let hasFired = false;
    setTimeout(() => hasFired = true, 0);
    for (const start = Date.now(); Date.now() - start < 3;);
    await nextTurn();
    assert(hasFired);
  }
});

Deno.test("fast work looks at the clock seldom, in steps of any size", async () => {
  const looks = (step: number) =>
    withClock(step, () => {
      const pace = new Pace();
      const start = performance.now();
      for (let i = 0; i < 80; i++) pace.spend(65536);
      return Math.round((performance.now() - start) / step) - 1;
    });
  assert(await looks(0.03) < 20);
  assertEquals(await looks(0.085), 80);
});

Deno.test("turns let sockets be served", async () => {
  const server = createServer((socket) => socket.pipe(socket)).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1").setNoDelay();
  await once(client, "connect");
  let echoes = 0;
  client.on("data", () => ++echoes < 10 ? client.write("x") : client.end()).write("x");
  await withClock(0, () => turnsUntil(() => echoes === 10, 200));
  await once(server.close(), "close");
});

Deno.test("jobs that run together share their turns", () =>
  withClock(0, async () => {
    const turns = [new Pace(), new Pace()].map((pace) => pace.spend(1e7) ?? pace.spend(1e7));
    let isFirstOver = false, wasServedBetween = false;
    turns[0].then(() => {
      isFirstOver = true;
      process.nextTick(() => wasServedBetween = true);
    });
    await turns[1];
    assertEquals([isFirstOver, wasServedBetween], [true, false]);
  }));
