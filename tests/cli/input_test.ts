import { assert, assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { mkdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { rewriteStream } from "../../mod.ts";
import { noise, split, toText } from "../support/bytes.ts";
import { withClock } from "../support/clock.ts";
import { printed, shellTest } from "./shell.ts";

shellTest("files are read in turn, and - is standard input", {
  "a.json": "[1,2]",
  "b.JSONL": "[3]\n[4]\n",
}, async (shell) => {
  const result = await shell.run(["get", "$[*]", "@a.json", "-", "@b.JSONL"], { input: "[0]" });
  assertEquals(result, printed("1\n2\n0\n3\n4\n"));
  assertEquals(await shell.run(["get", "$", "/dev/stdin"], { input: "7" }), printed("7\n"));
});

shellTest("a file that can't be read is reported, and the others are still read", {
  "a.json": "[1]",
}, async ({ sluice, path }) => {
  mkdirSync(path("folder"));
  const files = ["@none", "@folder", "https://example.com/a.json", "@a.json"];
  assertEquals(await sluice("get", "$[0]", ...files), {
    status: 1,
    stdout: "1\n",
    stderr: "sluice: cannot read none: No such file or directory\n" +
      "sluice: cannot read folder: Is a directory\n" +
      "sluice: cannot read https://example.com/a.json: it is a URL, so pipe it in from curl\n",
  });
  assertEquals((await sluice("get", "$[0]", "--count", ...files)).stdout, "");
  assertEquals((await sluice("get", "$[0]", "--array", ...files)).stdout, "[\n1");
});

shellTest("gzip and UTF-16 are detected by their content", {}, async (shell) => {
  const wide = Buffer.from('\ufeff["é😀"]', "utf16le");
  const inputs = [wide, wide.subarray(2), Buffer.from(wide).swap16(), '\ufeff["é😀"]'];
  for (const input of [...inputs, ...inputs.map((plain) => gzipSync(plain))]) {
    assertEquals(await shell.run(["get", "$[0]"], { input }), printed('"é😀"\n'));
  }
});

const MEMBERS = Buffer.concat(["1\n2", "", "2\n3\n"].map((part) => gzipSync(part)));

Deno.test("every member of a gzip file is read, however it is split or padded", async () => {
  for (const size of [1, 7, 23, 1000]) {
    for (const padding of [0, 30]) {
      const chunks = split(Buffer.concat([MEMBERS, Buffer.alloc(padding)]), size);
      const unpacked = rewriteStream(chunks, { decompress: true, multipleValues: "lines" });
      assertEquals(await toText(unpacked), "1\n22\n3\n");
    }
  }
});

shellTest("gzip that is cut, damaged or followed by more is bad input", {}, async (shell) => {
  const cases = [
    [MEMBERS.subarray(0, -3), "1\n22\n3\n", /The gzip data is cut short/],
    [MEMBERS.subarray(0, 2), "", /The gzip data is cut short/],
    [Buffer.concat([MEMBERS.subarray(0, -8), Buffer.alloc(8)]), "", /The gzip data is damaged/],
    [Buffer.concat([MEMBERS, Buffer.alloc(9), MEMBERS]), "1\n22\n3\n", /Other data follows/],
  ];
  for (const [content, before, problem] of cases) {
    shell.write("a.jsonl.gz", content);
    const { status, stdout, stderr } = await shell.sluice("get", "$", "--skip-bad", "@a.jsonl.gz");
    assertEquals(status, 1);
    assert(stdout.startsWith(before), stdout);
    assertMatch(stderr, /^a\.jsonl\.gz: .*\n$/);
    assertMatch(stderr, problem);
  }
});

const LARGE = JSON.stringify(Buffer.from(noise(600_000)).toString("base64"));

shellTest("an input of many buffers comes through whole", {}, async (shell) => {
  for (const input of [LARGE, gzipSync(LARGE, { level: 1 })]) {
    assert((await shell.run(["rewrite"], { input })).stdout === LARGE);
  }
});

shellTest("a file is not read while it is being added to", { "a.jsonl": "1\n" }, async (shell) => {
  const { status, stderr } = await shell.run(["get", "$", "@a.jsonl"], { appendTo: "a.jsonl" });
  assertEquals([status, shell.read("a.jsonl")], [1, "1\n"]);
  assertMatch(stderr, /it is also the output/);
});

shellTest("long work shows progress on a terminal alone, and clears it", {}, async (shell) => {
  const run = (step, isTerminal, ...flags) =>
    withClock(step, () => shell.run(["get", "$", "-c", ...flags], { input: LARGE, isTerminal }));
  assertMatch(
    (await run(2000, true)).stdout,
    /^sluice: 32% of 800 kB\r(sluice: \d+% of 800 kB\r)+ {22}\r1\n$/,
  );
  assertEquals(await run(0, true), printed("1\n"));
  assertEquals(await run(2000, false), printed("1\n"));
  assertEquals(await run(2000, true, "--no-progress"), printed("1\n"));
});

shellTest("an indented array under a .jsonl name is called one document", {
  "a.jsonl": "[\n  1\n]\n",
}, async ({ sluice }) => {
  const { stderr } = await sluice("get", "$", "@a.jsonl");
  assertMatch(stderr, /is one document, not JSON Lines, so read it without --lines and not under/);
  assertEquals(stderr.includes("multiple"), false);
});

shellTest("a compressed format that can't be read is named, even with --skip-bad", {
  "a.jsonl": Uint8Array.of(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0, 0, 4, 10, 49, 10),
  "b.jsonl": gzipSync(gzipSync("1\n")),
}, async ({ sluice }) => {
  for (const [file, advice] of [["@a.jsonl", /xz -dc/], ["@b.jsonl", /through gunzip \(/]]) {
    const { status, stdout, stderr } = await sluice("get", "$", "--skip-bad", file);
    assertEquals([status, stdout], [1, ""]);
    assertMatch(stderr, advice);
  }
});
