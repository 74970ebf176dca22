import { assertEquals } from "@std/assert";
import { parseItems, rewriteStream } from "../../../mod.ts";
import { decode, split, toArray, toText } from "../../support/bytes.ts";
import { root } from "../../support/data.ts";
import { denoOnlyTest } from "../../support/programs.ts";

/** Runs `body` under a 32 MB heap, and returns the `count` that it leaves. */
function countInSmallHeap(body: string) {
  const program = `
    import { parseItems, rewriteStream } from "./mod.ts";
    const repeated = (head, unit, tail) => [head, ...Array(100).fill(unit), tail];
    let count = 0;
    ${body}
    console.log(String(count));`;
  const args = ["eval", "--v8-flags=--max-old-space-size=32", program];
  const { stdout, stderr, code } = new Deno.Command(Deno.execPath(), { args, cwd: root })
    .outputSync();
  assertEquals(code, 0, decode(stderr));
  return Number(decode(stdout));
}

denoOnlyTest("records that lack a required path leave nothing behind", () => {
  const count = countInSmallHeap(`
    const options = { required: true, multipleValues: "lines", onError: () => count++ };
    const lines = repeated("", '{"b":"${"x".repeat(100)}"}\\n'.repeat(600), "");
    await Array.fromAsync(parseItems(lines, "$.a", options));`);
  assertEquals(count, 60_000);
});

denoOnlyTest("10 MB of comments beside an omitted member take no room on the heap", () => {
  const count = countInSmallHeap(`
    const before = repeated('{"pin":1,\\n', "// c\\n".repeat(20_000), '"b":1}');
    const after = repeated('{"b":1', "/**/".repeat(25_000), ',"pin":1}');
    for (const text of [before, after]) {
      for await (const bytes of rewriteStream(text, { omit: ["pin"], comments: "skip" })) {
        count += bytes.length;
      }
    }`);
  assertEquals(count, 2e7 + '{\n"b":1}{"b":1}'.length);
});

Deno.test("a filter on members holds no array and no string as its candidate", async () => {
  const kept = Array(500).fill({ id: 1 }), text = "x".repeat(1000);
  const chunks = split(JSON.stringify({ text, rows: [[...kept, { private: 1 }]] }), 50);
  for (const path of ["$..[?@.private]", "$..[?@.private == 1 && !@.id]"]) {
    const options = { maxValueSize: 100 };
    assertEquals(await toArray(parseItems(chunks, path, options)), [{ private: 1 }]);
    const output = await toText(rewriteStream(chunks, { ...options, omit: [path] }));
    assertEquals(output, JSON.stringify({ text, rows: [kept] }));
  }
});
