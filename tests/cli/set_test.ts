import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { printed, shellTest } from "./shell.ts";

const BYTES = Uint8Array.from({ length: 700_001 }, (_, at) => at * at >> 3);
const BASE64 = Buffer.from(BYTES).toString("base64");
const FILES = {
  "a.json": '{\n  "id": 1.10, // kept\n  "data": null\n}\n',
  "a.jsonl": '{"k":"a=b"}\n{"k":"c"}\n',
  "x=y.bin": BYTES,
  "note.txt": 'שלום\n"x"',
};

shellTest("--set puts JSON in place, with its digits, and the rest stays", FILES, async (shell) => {
  assertEquals(
    await shell.sluice("rewrite", "--comments", "--set", "$.data=18446744073709551615", "@a.json"),
    printed('{\n  "id": 1.10, // kept\n  "data": 18446744073709551615\n}\n'),
  );
  const flags = ["--set", "$[?@ == 'a=b']=[ 1,\n2 ]", "--set", 'm["="]=0', "--set", 'm["="]="="'];
  assertEquals(
    await shell.sluice("rewrite", ...flags, "@a.jsonl"),
    printed('{"k":[1,2],"m":{"=":"="}}\n{"k":"c","m":{"=":"="}}\n'),
  );
});

shellTest("--set-base64 and --set-text put a file at each match", FILES, async (shell) => {
  const { stdout } = await shell.sluice(
    ...["rewrite", "--set-base64", `$.k=${shell.path("x=y.bin")}`],
    ...["--set-text", `note=${shell.path("note.txt")}`, "@a.jsonl"],
  );
  const line = JSON.stringify({ k: BASE64, note: FILES["note.txt"] });
  assert(stdout === `${line}\n${line}\n`);
});

shellTest("standard input is a file too, for one match", FILES, async ({ run }) => {
  const flags = ["rewrite", "--set-base64", "$.data=-", "--comments"];
  const once = await run([...flags, "--indent=0", "@a.json"], { input: BYTES });
  assert(once.stdout === `{"id":1.10,"data":"${BASE64}"}\n`, once.stderr);
  assertEquals((await run([...flags, "@a.jsonl"], { input: "hi" })).status, 1);
  assertEquals((await run(flags)).status, 2);
});

shellTest("a value that can't be set fails, and -o is unchanged", FILES, async (shell) => {
  const reasons = [
    ["--set-base64", `$.data=${shell.path("none")}`, "cannot read none: No such file"],
    ["--set-text", `$.data=${shell.path("x=y.bin")}`, "UTF-8"],
    ["--set", "$.id.inner=1", "$.id.inner"],
  ];
  for (const [flag, value, reason] of reasons) {
    const result = await shell.sluice(
      "rewrite",
      "--comments",
      flag,
      value,
      "@a.json",
      "-o",
      "@a.json",
    );
    assertEquals([result.status, shell.read("a.json")], [1, FILES["a.json"]]);
    assertStringIncludes(result.stderr, reason);
  }
  assertEquals(shell.list(), Object.keys(FILES).sort());
});
