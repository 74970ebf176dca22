import { assertEquals } from "@std/assert";
import { decode } from "../support/bytes.ts";
import { root } from "../support/data.ts";
import { denoOnlyTest } from "../support/programs.ts";

Deno.test({
  name: "every limit stops an endless input at its default, under a memory cap",
  ignore: Deno.build?.os !== "linux",
  fn() {
    // 64 MB of heap, and 1.5 GB of address space for a buffer that doubles past 256 MiB.
    const command = 'ulimit -d 1500000 && exec "$0" run -A --v8-flags=--max-old-space-size=64 "$@"';
    // A process for each limit, because freed buffers may go on counting as address space.
    function attempt(_, index) {
      const args = ["-c", command, Deno.execPath(), "tests/project/limits_program.ts", `${index}`];
      const { stdout, stderr, code } = new Deno.Command("sh", { args, cwd: root }).outputSync();
      assertEquals(code, 0, decode(stderr));
      return JSON.parse(decode(stdout));
    }
    // The option that refused, and the MiB that it took first.
    const expected = [
      ["maxDepth", 0],
      ["maxNumberLength", 0],
      ["maxValueSize", 256],
      ["maxValueSize", 256],
      ["maxValueSize", 256],
      ["maxDepth", 0],
      ["maxDepth", 0],
      ["maxBufferSize", 256],
      ["maxFrameSize", 0],
      ["maxAssetSize", 0],
      ["413 maxWanted", 3],
    ];
    assertEquals(expected.map(attempt), expected);
  },
});

denoOnlyTest(
  "delivered items leave nothing behind, though every chunk ends inside the next",
  () => {
    const program = `
    import { parseEntries } from "./mod.ts";
    function* chunks() {
      yield "[[";
      for (let i = 0; i < 1000; i++) yield "],[".repeat(1000);
      yield "]]";
    }
    let count = 0;
    for await (const _ of parseEntries(chunks(), ["$[*]"])) count++;
    console.log(String(count));`;
    const args = ["eval", "--v8-flags=--max-old-space-size=32", program];
    const { stdout, stderr } = new Deno.Command(Deno.execPath(), { args, cwd: root }).outputSync();
    assertEquals(decode(stdout), "1000001\n", decode(stderr));
  },
);
