import { assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { noise } from "../support/bytes.ts";
import { printed, shellTest } from "./shell.ts";

const ROWS = [
  { id: 1, name: "Ann\n", address: { city: "Oslo", zip: "1" }, "a,b": [] },
  { id: 2, name: "Bo", address: null },
];
const FILES = { "a.json": JSON.stringify({ rows: ROWS }, null, 2), "none.json": "{}" };
const asLines = (values) => printed(values.map((value) => JSON.stringify(value) + "\n").join(""));

shellTest("get prints a match a line", FILES, async ({ sluice }) => {
  assertEquals(await sluice("get", "$.rows[*]", "@a.json"), asLines(ROWS));
  assertEquals(await sluice("get", "$.rows[?@.id > 1].name", "@a.json"), asLines(["Bo"]));
  assertEquals(await sluice("get", "$.other", "@a.json"), printed(""));
});

shellTest("get keeps the digits of numbers", {}, async (shell) => {
  const input = "[12345678901234567890, 1.10, -0, 1E400]";
  assertEquals(
    await shell.run(["get", "$[*]"], { input }),
    printed("12345678901234567890\n1.10\n-0\n1E400\n"),
  );
});

shellTest("--pick and --omit are repeated, or take lists", FILES, async ({ sluice }) => {
  const expected = asLines([{ id: 1, address: { city: "Oslo" }, "a,b": [] }]);
  const ways = [
    ["--pick", "id", "--pick", "address.city", "--pick", "['a,b']"],
    ["--pick", "['id','a,b'], address", "--omit", "address.zip"],
    ["--omit", "name,$..zip"],
  ];
  for (const flags of ways) {
    assertEquals(await sluice("get", "$.rows[0]", "@a.json", ...flags), expected);
  }
});

shellTest("--raw prints strings as text, and the rest as JSON", FILES, async ({ sluice }) => {
  const result = await sluice("get", "-r", "$.rows[*]['name','address']", "@a.json");
  assertEquals(result, printed('Ann\n\n{"city":"Oslo","zip":"1"}\nBo\nnull\n'));
});

shellTest("--count and --limit run on across files", FILES, async ({ sluice }) => {
  const get = (...flags) => sluice("get", "$..id", "@a.json", "@none.json", "@a.json", ...flags);
  assertEquals(await get("--count"), printed("4\n"));
  assertEquals(await get("--limit", "3", "@never-opened"), asLines([1, 2, 1]));
  assertEquals(await get("--limit", "3", "--count"), printed("3\n"));
  assertEquals(await get("--limit", "0"), printed(""));
});

shellTest("--limit stops before a later fault", {}, async (shell) => {
  assertEquals(await shell.run(["get", "$[*]", "-n2"], { input: "[1,2,?" }), printed("1\n2\n"));
});

shellTest("--array makes one array of all files", FILES, async ({ sluice }) => {
  const files = ["@none.json", "@a.json", "@none.json", "@a.json"];
  const get = (...args) => sluice("get", "$.rows[*]", "--array", ...args);
  assertEquals(JSON.parse((await get(...files)).stdout), [...ROWS, ...ROWS]);
  assertEquals(await get("@none.json"), printed("[]\n"));
  for (const [flag, space] of [["3", 3], ["tab", "\t"]]) {
    const expected = JSON.stringify([...ROWS, ...ROWS], null, space) + "\n";
    assertEquals(await get("--indent", flag, ...files), printed(expected));
  }
});

shellTest("--decode base64 prints bytes, with nothing after them", {}, async (shell) => {
  const bytes = Buffer.from(noise(200_001));
  const input = JSON.stringify({ data: bytes.toString("base64"), n: 1, text: "a?b" });
  const decode = (path) => shell.run(["get", path, "--decode", "base64", "-o", "@out"], { input });
  assertEquals(await decode("$.data"), printed(""));
  for (const path of ["$.n", "$.text"]) {
    const { status, stderr } = await decode(path);
    assertEquals(status, 1);
    assertMatch(stderr, /^<stdin>:1:\d+: .*\n$/);
  }
  assertEquals(bytes.equals(readFileSync(shell.path("out"))), true);
});

shellTest("--required fails a document that lacks the path", FILES, async ({ sluice, run }) => {
  const { status, stderr } = await sluice("get", "$.rows[*]", "--required", "@none.json");
  assertEquals(status, 1);
  assertMatch(stderr, /^none\.json:.* no member "rows"/);
  const lines = await run(["get", "$.a", "--required", "-l"], { input: '{"a":1}\n\n{"b":2}\n' });
  assertEquals([lines.status, lines.stdout], [1, "1\n"]);
  assertMatch(lines.stderr, /^<stdin>:3:1: The required path/);
});

shellTest("a fault ends get after the matches before it, unless --skip-bad is given", {
  "a.jsonl": '{"a":1}\n{"a":\n{"a":3}\n{"a":4,}\n',
}, async ({ sluice }) => {
  const strict = await sluice("get", "$.a", "@a.jsonl", "@a.jsonl");
  assertEquals([strict.status, strict.stdout], [1, "1\n"]);
  assertMatch(strict.stderr, /^a\.jsonl:2:6: .*\n$/);
  const lenient = await sluice("get", "$.a", "@a.jsonl", "--skip-bad");
  assertEquals([lenient.status, lenient.stdout], [0, "1\n3\n"]);
  assertMatch(lenient.stderr, /^a\.jsonl:2:6: .*\na\.jsonl:4:8: .*\n$/);
});

shellTest("what the allowances let in comes out as a line of JSON", {}, async (shell) => {
  const flags = ["--comments", "--trailing-commas", "--control-characters"];
  const input = '[{"a": /* one */ "x\ny", // two\n},]';
  assertEquals(await shell.run(["get", "$[*]", ...flags], { input }), asLines([{ a: "x\ny" }]));
  const answer = 'Take these:\n[1]\nand this: {"a":2}.';
  const extracted = await shell.run(["get", "$", "--extract=object"], { input: answer });
  assertEquals(extracted, asLines([{ a: 2 }]));
});
