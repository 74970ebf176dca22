import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { nextTurn } from "../../src/bytes/next_turn.ts";
import { Pace } from "../../src/bytes/turns.ts";
import { openSource } from "../../src/io/source.ts";
import { withClock } from "../support/clock.ts";
import { probeSource, runtime } from "../support/probes.ts";

/** The milliseconds of work before a turn, after a dozen reads of `source` that each took `took`. */
async function sliceAfter(source, took: number) {
  const cursor = openSource(source);
  await withClock(took, async () => {
    for (let i = 0; i < 12; i++) await cursor.next();
  });
  cursor.cancel(undefined);
  return await withClock(1, async () => {
    const pace = new Pace();
    for (let slice = 0;; slice++) {
      const turn = pace.spend(65536);
      if (turn) return await turn, slice;
    }
  });
}

Deno.test({
  name: "slow reads of an upload to Deno.serve put one turn off, and no other reads do",
  ignore: runtime !== "deno",
  async fn() {
    const inMemory = () => probeSource(Array(20).fill("x")).stream;
    // This turn ends any slice that another test's clock has made long.
    await sliceAfter(inMemory(), 1);
    const slices = [];
    const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
    await using server = Deno.serve(address, async (request) => {
      slices.push(await sliceAfter(request, Number(request.headers.get("took"))));
      return new Response();
    });
    for (const took of ["0.001", "1", "0.001"]) {
      const init = { method: "POST", headers: { took }, body: Buffer.alloc(2_000_000) };
      // The server may close before all is sent.
      await fetch(`http://127.0.0.1:${server.addr.port}`, init).then((r) => r.text(), () => {});
      await nextTurn();
    }
    slices.push(await sliceAfter(inMemory(), 1));
    assertEquals(slices.map((slice) => slice > 100), [false, true, false, false]);
  },
});
