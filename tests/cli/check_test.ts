import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { printed, shellTest } from "./shell.ts";

const placesIn = (text) => text.match(/^.*?:\d+:\d+(?=: )/gm);

shellTest("check prints each bad line, and the first fault of each document", {
  "good.json": "[1]",
  "deep": "[\n []]",
  "bad.json": '{\n"é":}\n]',
  "log.ndjson": '{"a":1}\n{"a":\n\n{"a":3}\n404 not found\n[[[1]]]\n"cut',
}, async ({ sluice }) => {
  assertEquals(await sluice("check", "@good.json"), printed(""));
  const files = ["@bad.json", "@good.json", "@log.ndjson"];
  const { status, stdout, stderr } = await sluice("check", "--max-depth=2", ...files);
  assertEquals([status, stderr], [1, ""]);
  const lines = ["2:6", "5:5", "6:3", "7:5"].map((place) => `log.ndjson:${place}`);
  assertEquals(placesIn(stdout), ["bad.json:2:5", ...lines]);
  assertEquals(placesIn((await sluice("check", "--max-depth=1", "@deep")).stdout), ["deep:2:2"]);
  assertEquals(
    stdout.split("\n")[0],
    'bad.json:2:5: Unexpected "}", expected a value (offset 7, at "/é", near `{ "é":}`)',
  );
});

shellTest("an empty input is no document, but is JSON Lines", {}, async ({ sluice }) => {
  assertMatch((await sluice("check")).stdout, /^<stdin>:1:1: The input is empty/);
  assertEquals(await sluice("check", "--lines"), printed(""));
});

const ALLOWANCES = [
  ["[1] // one", "--comments"],
  ["[1,]", "--trailing-commas"],
  ["[NaN]", "--non-finite"],
  ['["a\tb"]', "--control-characters"],
  ["1 2", "--multiple-values"],
  ["1\n2", "--lines"],
  ["\x1e1\n\x1e2\n", "--sequence"],
  ["Here it is:\n[1]", "--extract"],
  ["```json\n[1]\n```", "--extract"],
  ["<think></think>\n[1]", "--extract"],
  [Buffer.from('["\xe9"]', "latin1"), "--invalid-text", "replace"],
  [Buffer.from('["\xe9"]', "latin1"), "--charset", "windows-1252"],
];

shellTest("a fault names the flag that allows it, which does", {}, async (shell) => {
  for (const [input, ...flag] of ALLOWANCES) {
    const { status, stdout } = await shell.run(["check"], { input });
    assertEquals(status, 1);
    assertStringIncludes(stdout, flag[0]);
    assert(!/\bset \w+[:,]|: true/.test(stdout), stdout);
    assertEquals(await shell.run(["check", ...flag], { input }), printed(""));
  }
});

const LIMITS = [
  ["--max-depth", "[[[1]]]", "2", "3"],
  ["--max-number-length", "12345", "4", "5"],
  ["--max-bytes", `"${"a".repeat(1023)}"`, "1K", "2k"],
  ["--max-value-size", `"${"a".repeat(1023)}"\n`, "1KiB", "1M"],
];

shellTest("a limit is named by its flag", {}, async (shell) => {
  for (const [flag, input, low, enough] of LIMITS) {
    const { status, stdout } = await shell.run(["check", "-l", flag, low], { input });
    assertEquals(status, 1);
    assertStringIncludes(stdout, `exceeds ${flag} (`);
    assertEquals(await shell.run(["check", "-l", flag, enough], { input }), printed(""));
  }
});

shellTest("a quoted key is not taken for advice", {}, async (shell) => {
  const { stdout } = await shell.run(["check"], { input: '{"set extract: true":?' });
  assertStringIncludes(stdout, 'at "/set extract: true"');
});

shellTest("no control character reaches a message from a key, an excerpt or a file's name", {
  "a\x1b[2J\n.json": '{"\\u001b]0;\x9b\x7f\u202e":\x07',
}, async ({ sluice }) => {
  for (const command of [["check"], ["shape"], ["get", "$.a"]]) {
    const { stdout, stderr } = await sluice(...command, "@a\x1b[2J\n.json");
    assertMatch(stderr || stdout, /^a\\u001b\[2J\\u000a\.json:1:\d+: [^\p{Cc}\p{Cf}]+\n$/u);
    assertStringIncludes(stdout + stderr, "\\u001b]0;\\u009b\\u007f\\u202e");
  }
});
