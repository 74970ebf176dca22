import { jsonLength, stringifyStream } from "@sluice/sluice";
import { assert, assertEquals } from "@std/assert";
import FakeTimers from "@sinonjs/fake-timers";
import { toText } from "../../../tests/support/bytes.ts";

Deno.test("under fake timers a large value is written and counted, and real timers run", async () => {
  const value = {
    rows: Array(200_000).fill({ id: 1, name: "somebody" }),
    later: Promise.resolve(1),
  };
  const expected = JSON.stringify({ ...value, later: 1 });
  let hasFired = false;
  const real = setImmediate(() => hasFired = true);
  const toFake = ["setTimeout", "clearTimeout", "setImmediate", "clearImmediate", "performance"];
  const clock = FakeTimers.install({ toFake });
  try {
    assert(await toText(stringifyStream(value)) === expected);
    assertEquals([hasFired, await jsonLength(value), clock.countTimers()], [
      true,
      expected.length,
      0,
    ]);
  } finally {
    clock.uninstall();
    clearImmediate(real);
  }
});
