/** The command as a process, between pipes. `npm run platforms` has terminals and signals. */
import { assertEquals } from "@std/assert";
import { once } from "node:events";
import { shellTest } from "./shell.ts";

shellTest(
  "matches are shown as they arrive, and --limit leaves an open pipe",
  {},
  async (shell) => {
    const { child, ended } = shell.start("get", "$.a", "--lines", "--limit", "2");
    for (const number of [1, 2]) {
      child.stdin.write(`{"a":${number}}\n`);
      assertEquals(String(await once(child.stdout, "data")), `${number}\n`);
    }
    assertEquals(await ended, { status: 0, stderr: "" });
  },
);

shellTest("a reader that leaves ends the command in silence", {
  "a.jsonl": `"${"x".repeat(1000)}"\n`.repeat(4000),
}, async (shell) => {
  const { child, ended } = shell.start("get", "$", "@a.jsonl");
  await once(child.stdout, "data");
  child.stdout.destroy();
  assertEquals(await ended, { status: 0, stderr: "" });
});
