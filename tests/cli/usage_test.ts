import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { COMMANDS, READING_FLAGS } from "../../src/cli/flags.ts";
import { VERSION } from "../../src/cli/version.ts";
import { printed, shellTest } from "./shell.ts";

shellTest("--version and --help answer on standard output", {}, async ({ sluice }) => {
  assertEquals(await sluice("--version"), printed(`sluice ${VERSION}\n`));
  const overview = await sluice("--help");
  assertMatch(overview.stdout, /Examples:\n {2}sluice get /);
  assertEquals(await sluice("help"), printed(overview.stdout));
  for (const [name, { flags }] of Object.entries(COMMANDS)) {
    assertStringIncludes(overview.stdout, `sluice ${name} `);
    const { stdout } = await sluice(name, "-h");
    assertEquals(await sluice("help", name), printed(stdout));
    for (const flag of [...flags, ...Object.keys(READING_FLAGS)]) {
      assertStringIncludes(stdout, `--${flag} `);
    }
    for (const line of (stdout + overview.stdout).split("\n")) assert(line.length <= 80, line);
  }
});

shellTest("every example in the help runs", {
  "export.json": '{"rows":[{"id":1,"age":20,"password":"x"}]}',
  "events.jsonl.gz": '{"user":{"name":"a"}}\n',
  "image.png": "",
  "answer.json": '{"image":"aGk="}',
}, async (shell) => {
  for (const example of Object.values(COMMANDS).flatMap(({ examples }) => examples)) {
    const words = example.split(/ [|<] /)[0].match(/'[^']*'|\S+/g).slice(1);
    const args = words.map((word) =>
      word[0] === "'"
        ? word.slice(1, -1).replace("image.png", shell.path)
        : /\.(jsonl?|gz|png)$/.test(word)
        ? `@${word}`
        : word
    );
    const { status, stderr } = await shell.run(args, { input: "{}" });
    assertEquals([status, stderr], [0, ""], example);
  }
});

const MISTAKES = [
  [[], "a command is needed"],
  [["gte"], "did you mean get?"],
  [["constructor"], "the commands are get, rewrite, check, shape"],
  [["$.a"], "put get before it"],
  [["get"], "get needs a path"],
  [["get", "data.json", "$.a"], "the path comes before the file"],
  [["get", ".a"], 'put "$" first'],
  [["get", "$", "--pik", "a"], "unknown option --pik: did you mean --pick?"],
  [["get", "$", "-x"], "unknown option -x"],
  [["get", "$", "--pick"], "--pick needs a value"],
  [["get", "$", "-o", "--raw"], "-o needs a value"],
  [["get", "$", "--pick", "a-b"], 'Cannot use the path "a-b"'],
  [["get", "$.a", "--omit", "$.b"], "can never match"],
  [["get", "$", "--raw=yes"], '--raw takes no value, got "yes"'],
  [["get", "$", "--limit", "-1"], '--limit takes a whole number from 0 up, got "-1"'],
  [["get", "$", "--limit=1K"], "--limit takes a whole number"],
  [["get", "$", "--decode", "rot13"], "--decode takes base64"],
  [["get", "$", "--array", "--count"], "--array and --count can't be used together"],
  [["get", "$", "--skip-bad"], "needs --lines or --sequence"],
  [["rewrite", "--indent", "11"], "--indent takes a number from 0 to 10, or tab"],
  [["rewrite", "a", "b"], "rewrite takes one file, got 2"],
  [["get", "$", "-omit=pin"], "unknown option -omit: did you mean --omit?"],
  [["get", "$", "-count"], "unknown option -count: did you mean --count?"],
  [["check", "--raw"], "check does not take --raw"],
  [["check", "--sequence", "--extract"], "can't be used together"],
  [["get", "$", "--where", "level"], "level"],
  [["get", "$", "--where", "@.a) || (@.b", "--where", "@.c"], "@.a) || (@.b"],
  [["get", "$", "--csv", "a", "--omit", "a.b"], "--csv and --omit can't be used together"],
  [["get", "$", "--paths", "--array"], "can't be used together"],
  [["get", "$", "--color=red"], "--color takes auto or always or never"],
  [["rewrite", "--set", "$.a"], '--set needs a path, "=" and a value'],
  [["rewrite", "--set", "$.a=ada"], `for a string, write '$.a="ada"'`],
  [["rewrite", "--set-text", "a-b=file"], 'Cannot use the path "a-b"'],
  [["check", "--extract=string"], "--extract takes object or array"],
  [["check", "--charset", "klingon"], "--charset takes a label"],
  [["check", "--max-bytes", "lots"], "--max-bytes takes a size"],
  [["check", "--\x1b[2J"], "unknown option --\\u001b[2J"],
];

shellTest("bad usage exits with 2, and says what to do", {}, async ({ sluice }) => {
  for (const [args, advice] of MISTAKES) {
    const { status, stdout, stderr } = await sluice(...args);
    assertEquals([status, stdout], [2, ""], args.join(" "));
    assertStringIncludes(stderr, advice);
    assertMatch(stderr, /^sluice: .*\nTry 'sluice (\w+ )?--help'\.\n$/);
  }
});

shellTest("flags stand anywhere, and none after --", { "a": "[1,]" }, async ({ sluice }) => {
  assertEquals(await sluice("--trailing-commas", "get", "-cn1", "$.*", "@a"), printed("1\n"));
  const { stderr } = await sluice("check", "--", "--help");
  assertEquals(stderr, "sluice: cannot read --help: No such file or directory\n");
});
