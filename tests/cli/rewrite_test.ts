import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { printed, shellTest } from "./shell.ts";

const input = ' { "a" : 1.10, "b":[ "\\u00e9", {"password":1} ] }';

shellTest("with no flag, rewrite copies byte for byte", {}, async (shell) => {
  assertEquals(await shell.run(["rewrite"], { input }), printed(input));
  assertEquals(await shell.run(["rewrite"], { input, isTerminal: true }), printed(`${input}\n`));
});

shellTest("rewrite picks and omits", {}, async (shell) => {
  const { stdout } = await shell.run(["rewrite", "--pick=b", "--omit=$..password"], { input });
  assertEquals(JSON.parse(stdout), { b: ["é", {}] });
});

shellTest("--indent lays out as JSON.stringify does, and ends the line", {}, async (shell) => {
  const value = { a: [1, {}, []], b: { c: null } };
  for (const [flag, space] of [["0", 0], ["2", 2], ["tab", "\t"]]) {
    for (const input of [JSON.stringify(value, null, 5), JSON.stringify(value) + "\n"]) {
      const expected = JSON.stringify(value, null, space) + "\n";
      assertEquals(await shell.run(["rewrite", "--indent", flag], { input }), printed(expected));
    }
  }
});

shellTest("--skip-bad takes the bad lines out of a file", {
  "a.jsonl": '{"a":1}\n{"a":\n{"a": 3}\n',
}, async ({ sluice, read }) => {
  const { status, stderr } = await sluice("rewrite", "--skip-bad", "@a.jsonl", "-o", "@a.jsonl");
  assertEquals([status, read("a.jsonl")], [0, '{"a":1}\n{"a": 3}\n']);
  assertMatch(stderr, /^a\.jsonl:2:6: .*\n$/);
});

shellTest("a cut document does not come out whole", {}, async (shell) => {
  const { status, stdout, stderr } = await shell.run(["rewrite", "--omit=b"], {
    input: input.slice(0, -1),
  });
  assertEquals(status, 1);
  assertThrows(() => JSON.parse(stdout));
  assertMatch(stderr, /^<stdin>:1:\d+: The input is truncated/);
});
