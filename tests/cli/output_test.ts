import { assert, assertEquals } from "@std/assert";
import * as fs from "node:fs";
import zlib, { gunzipSync, gzipSync } from "node:zlib";
import { printed, shellTest } from "./shell.ts";

const FILES = { "a.json": '{"a":1,"b":2}', "old.json": "old" };

shellTest("-o may be the input, which keeps its permissions", FILES, async (shell) => {
  fs.chmodSync(shell.path("a.json"), 0o664);
  assertEquals(await shell.sluice("rewrite", "--omit=a", "@a.json", "-o", "@a.json"), printed(""));
  assertEquals(shell.read("a.json"), '{"b":2}');
  assertEquals(fs.statSync(shell.path("a.json")).mode & 0o777, 0o664);
  assertEquals(shell.list(), ["a.json", "old.json"]);
});

shellTest("only root replaces a read-only file, whose owner stays", FILES, async (shell) => {
  const isRoot = fs.statSync(shell.folder).uid === 0;
  fs.chmodSync(shell.path("old.json"), 0o444);
  if (isRoot) fs.chownSync(shell.path("old.json"), 1234, 2345);
  const before = fs.statSync(shell.path("old.json"));
  const { stderr } = await shell.sluice("get", "$.a", "@a.json", "-o", "@old.json");
  const refusal = ["old", "sluice: cannot write old.json: Permission denied\n"];
  assertEquals([shell.read("old.json"), stderr], isRoot ? ["1\n", ""] : refusal);
  const after = fs.statSync(shell.path("old.json"));
  for (const key of ["uid", "gid", "mode"]) assertEquals(after[key], before[key]);
});

shellTest("a new file of -o has the permissions of any new file", FILES, async (shell) => {
  await shell.sluice("shape", "@a.json", "-o", "@new");
  assertEquals(fs.statSync(shell.path("new")).mode, fs.statSync(shell.path("a.json")).mode);
});

shellTest("after a failure, -o has changed nothing", {
  ...FILES,
  "cut.json": `[${"1,".repeat(50_000)}`,
}, async ({ sluice, list, read }) => {
  for (const input of ["@cut.json", "@none"]) {
    for (const output of ["@old.json", "@new.json", "@new.json.gz", input]) {
      assertEquals((await sluice("get", "$", "@a.json", input, "-o", output)).status, 1);
    }
  }
  assertEquals(list(), ["a.json", "cut.json", "old.json"]);
  assertEquals([read("old.json"), read("cut.json").length], ["old", 100_001]);
});

shellTest("-o writes through links, which stay", FILES, async ({ sluice, path, read }) => {
  fs.mkdirSync(path("deep/inner"), { recursive: true });
  fs.symlinkSync("deep/inner", path("short"));
  fs.symlinkSync("../../old.json", path("deep/inner/link"));
  fs.symlinkSync("new.json", path("dangling"));
  for (const [link, target] of [["short/link", "old.json"], ["dangling", "new.json"]]) {
    assertEquals(await sluice("get", "$.a", "@a.json", "-o", `@${link}`), printed(""));
    assert(fs.lstatSync(path(link)).isSymbolicLink());
    assertEquals(read(target), "1\n");
  }
});

shellTest("-o takes the names of standard output", FILES, async ({ sluice, path }) => {
  fs.symlinkSync("/dev/stdout", path("link"));
  for (const name of ["-", "/dev/stdout", "/dev/fd/1", "@link"]) {
    assertEquals(await sluice("get", "$.a", "@a.json", "-o", name), printed("1\n"));
  }
  assertEquals((await sluice("get", "$.a", "@a.json", "-o", "/dev/stderr")).stderr, "1\n");
});

shellTest("-o packs a file whose name ends in .gz", {
  "a.jsonl.gz": gzipSync('{"a":1,"b":2}\n'.repeat(20_000)),
}, async ({ sluice, path }) => {
  const unpacked = () => gunzipSync(fs.readFileSync(path("a.jsonl.gz"))).toString();
  await sluice("rewrite", "--pick", "b", "@a.jsonl.gz", "-o", "@a.jsonl.gz");
  assert(unpacked() === '{"b":2}\n'.repeat(20_000));
  await sluice("get", "$.none", "@a.jsonl.gz", "-o", "@a.jsonl.gz");
  assertEquals(unpacked(), "");
});

shellTest("-o says why it can't write", FILES, async ({ sluice, path }) => {
  fs.mkdirSync(path("folder"));
  fs.symlinkSync("loop", path("loop"));
  const reasons = {
    "folder": "Is a directory",
    "new/": "Is a directory",
    "none/a": "No such file or directory",
    "a.json/a": "Not a directory",
    "loop": "Too many levels of symbolic links",
  };
  for (const [name, reason] of Object.entries(reasons)) {
    assertEquals(await sluice("shape", "@a.json", "-o", `@${name}`), {
      status: 1,
      stdout: "",
      stderr: `sluice: cannot write ${name}: ${reason}\n`,
    });
  }
});

shellTest("-o keeps the set-ID and sticky bits", FILES, async ({ sluice, path }) => {
  for (const mode of [0o2664, 0o4755, 0o1644]) {
    fs.chmodSync(path("a.json"), mode);
    const before = fs.statSync(path("a.json")).mode;
    assertEquals(await sluice("rewrite", "@a.json", "-o", "@a.json"), printed(""));
    assertEquals(fs.statSync(path("a.json")).mode, before);
  }
});

shellTest("-o compresses as the name at the end of its links says", FILES, async (shell) => {
  const { sluice, path } = shell;
  fs.symlinkSync("z.json.gz", path("latest"));
  assertEquals(await sluice("get", "$.a", "@a.json", "-o", "@latest"), printed(""));
  assertEquals(gunzipSync(fs.readFileSync(path("z.json.gz"))).toString(), "1\n");

  const { status } = await sluice("get", "$.*", "@a.json", "-o", "@b.jsonl.zst");
  assertEquals(status, zlib.zstdDecompressSync ? 0 : 2);
  if (status !== 0) return assert(!shell.list().includes("b.jsonl.zst"));
  assertEquals(zlib.zstdDecompressSync(fs.readFileSync(path("b.jsonl.zst"))).toString(), "1\n2\n");
  assertEquals(await sluice("get", "$", "@b.jsonl.zst"), printed("1\n2\n"));
});

shellTest("-o refuses content that its name would misdescribe", {
  ...FILES,
  "x.jsonl": '{"a":1}\n',
  "x.log": '{"a":1}\n',
}, async ({ sluice, path, read, list }) => {
  fs.symlinkSync("old.json", path("link.gz"));
  fs.symlinkSync("x.jsonl", path("current"));
  const before = list();
  const mistakes = [
    ["rewrite", "--indent", "2", "@x.jsonl", "-o", "@x.jsonl"],
    ["rewrite", "--indent", "tab", "--lines", "@x.log", "-o", "@x.log"],
    ["rewrite", "--indent", "2", "@a.json", "-o", "@current"],
    ["get", "$", "--indent", "2", "@a.json", "-o", "@new.ndjson.gz"],
    ["get", "$", "--array", "@x.jsonl", "-o", "@x.jsonl"],
    ["get", "$", "--csv", "a", "@x.jsonl", "-o", "@x.jsonl"],
    ["get", "$", "--tsv", "a", "--lines", "@x.log", "-o", "@x.log"],
    ["get", "$", "--paths", "@a.json", "-o", "@new.jsonl"],
    ["rewrite", "--color", "@x.jsonl", "-o", "@x.jsonl"],
    ["get", "$", "--color=always", "@a.json", "-o", "@new.json"],
    ...["link.gz", "a.json.bz2", "a.json.XZ", "a.zip"].map((name) => ["shape", "-o", `@${name}`]),
  ];
  for (const args of mistakes) assertEquals((await sluice(...args)).status, 2, args.join(" "));
  assertEquals([list(), read("x.jsonl"), read("x.log")], [before, '{"a":1}\n', '{"a":1}\n']);
});

shellTest("decoded bytes go into a file of any format as they are", {
  "a.json": '"UEsDBA=="',
}, async ({ sluice, read }) => {
  assertEquals(await sluice("get", "$", "--decode=base64", "@a.json", "-o", "@a.zip"), printed(""));
  assertEquals(read("a.zip"), "PK\x03\x04");
});
