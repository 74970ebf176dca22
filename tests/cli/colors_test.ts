import { assertEquals } from "@std/assert";
import { Colorizer } from "../../src/cli/io/colors.ts";
import { printed, shellTest } from "./shell.ts";

const LETTERS = { 0: ".", 32: "s", 33: "v", 34: "k", 90: "c" };

/** What a terminal would show: the text, and under it a letter for each character's colour. */
function onScreen(output) {
  let text = "", colors = "";
  for (const part of `0m${output}`.split("\x1b[")) {
    const [, code, rest] = /^(\d+)m([^]*)$/.exec(part);
    text += rest;
    colors += LETTERS[code].repeat(rest.length);
  }
  return [text, colors];
}

Deno.test("keys, strings, other values and comments get their colours, under any chunking", () => {
  const json = `$['"']\t{"a\\"":["b{",-1,{}],/* "x" **/"c":null}//]\n"d"`;
  const want = `ccccccc.kkkkk..ssss.vv.....cccccccccckkk.vvvv.ccccsss`;
  const bytes = new TextEncoder().encode(json);
  for (const size of [1, 2, 3, 1000]) {
    const colorizer = new Colorizer();
    let output = "";
    for (let at = 0; at < bytes.length; at += size) {
      output += new TextDecoder().decode(colorizer.paint(bytes.subarray(at, at + size)));
    }
    assertEquals(onScreen(output), [json, want]);
  }
});

shellTest("JSON is coloured on a terminal, or when that is asked for", {
  "a.json": '{"a":"b"}',
}, async ({ run }) => {
  const colored = '\x1b[32m"b"\x1b[0m\n', plain = '"b"\n';
  const terminal = { isTerminal: true, allowsColor: true };
  const cases = [
    [[], terminal, colored],
    [[], { isTerminal: true, allowsColor: false }, plain],
    [[], { allowsColor: true }, plain],
    [["--color"], {}, colored],
    [["--color", "always"], {}, colored],
    [["--color", "never"], terminal, plain],
    [["--color", "--color=auto"], {}, plain],
    [["--raw"], terminal, "b\n"],
  ];
  for (const [flags, setting, stdout] of cases) {
    assertEquals(await run(["get", "$.a", ...flags, "@a.json"], setting), printed(stdout));
  }
});
