import { assertEquals } from "@std/assert";
import { printed, shellTest } from "./shell.ts";

const LOG = '{"level":"info","n":1,"inner":{"level":"error"}}\n{"level":"error","n":2}\n' +
  '{"level":"error","n":3}\n';
const FILES = { "a.jsonl": LOG, "old": "old" };
const IS_ERROR = ["--where", "@.level == 'error'", "@a.jsonl"];

shellTest("--where chooses among lines, before --pick", FILES, async ({ sluice }) => {
  assertEquals(await sluice("get", "$", ...IS_ERROR, "--pick", "n"), printed('{"n":2}\n{"n":3}\n'));
  assertEquals(await sluice("get", "$", ...IS_ERROR, "--count"), printed("2\n"));
  assertEquals(await sluice("get", "$.n", "--where", "@ > 2", "@a.jsonl"), printed("3\n"));
});

shellTest("a match must pass each --where", FILES, async ({ sluice }) => {
  const either = ["--where", "@.n == 1 || @.n == 2"];
  assertEquals(await sluice("get", "$", ...either, ...IS_ERROR, "--tsv", "n"), printed("n\n2\n"));
});

shellTest("--lines --extract reads the JSON after each line's prefix", {
  "pod.log":
    '2026-01-02T03:04:05Z stdout F {"n":1}\nstarting\n2026-01-02T03:04:06Z stdout F {"n":2}\n',
}, async ({ sluice }) => {
  const { stdout, stderr } = await sluice(
    "get",
    "$.n",
    "-l",
    "--extract",
    "--skip-bad",
    "@pod.log",
  );
  assertEquals([stdout, stderr.split(":", 2)], ["1\n2\n", ["pod.log", "2"]]);
});

shellTest("--exit-status is 1 only if nothing matched", FILES, async ({ sluice, read }) => {
  assertEquals(await sluice("get", "$.inner", "-ec", "@a.jsonl"), printed("1\n"));
  assertEquals(await sluice("get", "$.z", "-ec", "@a.jsonl"), { ...printed("0\n"), status: 1 });
  assertEquals((await sluice("get", "$.z", "-e", "@a.jsonl", "-o", "@old")).status, 1);
  assertEquals(read("old"), "old");
});

shellTest("--paths gives normalized paths, each of which finds its match again", {
  "a.json": JSON.stringify({ "it's": [{ 'a"\\\t\u0001é': "x" }], ["k".repeat(300)]: 1 }),
}, async ({ sluice }) => {
  const { stdout } = await sluice("get", "$..*", "--paths", "@a.json");
  const lines = stdout.trimEnd().split("\n").map((line) => line.split("\t"));
  assertEquals(lines.map(([path]) => path), [
    "$['it\\'s']",
    "$['it\\'s'][0]",
    `$['it\\'s'][0]['a"\\\\\\t\\u0001é']`,
    `$['${"k".repeat(300)}']`,
  ]);
  for (const [path, match] of lines) {
    assertEquals(await sluice("get", path, "@a.json"), printed(`${match}\n`));
  }
});

shellTest("a rule is never ignored in an array that --decode joins", {
  "a.json": '{"d":["aGkh","Ynll"],"s":"aGkh"}',
}, async ({ sluice }) => {
  for (const rule of ["--omit=[1]", "--omit=$..[?@ == 'Ynll']", "--pick=[0]"]) {
    const { status, stdout } = await sluice("get", "$.d", "--decode=base64", rule, "@a.json");
    assertEquals([status, stdout], [2, ""]);
  }
  assertEquals(
    await sluice("get", "$.s", "--decode=base64", "--omit=[1]", "@a.json"),
    printed("hi!"),
  );
});
