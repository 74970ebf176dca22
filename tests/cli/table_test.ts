import { assertEquals, assertStringIncludes } from "@std/assert";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { SEEDED } from "../support/arbitraries.ts";
import { printed, shellTest } from "./shell.ts";

const PIECES = [...`",;\n\r\t\\' =+-@an`, "\r\n", "\\n", "שלום", "漢字", "😀", "\u2028", "1"];
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((all) => all.join(""));
const cell = fc.oneof(
  { arbitrary: text, weight: 5 },
  fc.constantFrom(undefined, null, true, false, -1, 2.5),
  fc.array(fc.oneof(text, fc.dictionary(text, fc.array(fc.integer()), { maxKeys: 2 })), {
    maxLength: 3,
  }),
);
const ROWS = fc.sample(fc.record({ a: cell, b: fc.record({ c: cell }), d: fc.tuple(cell) }), {
  ...SEEDED,
  numRuns: 600,
});
const FILES = { "rows.json": JSON.stringify({ rows: ROWS }, null, 1) };
const COLUMNS = ["a", "b.c", "d[-1]"];

const cellsOf = (row) => [row.a, row.b.c, row.d[0]];
const textOf = (value) =>
  typeof value === "string" ? value : value == null ? "" : JSON.stringify(value);

const READERS = {
  csv: (table) => parse(table, { record_delimiter: "\n" }),
  tsv: (table) =>
    table.split("\n").slice(0, -1).map((line) =>
      line.split("\t").map((cell) => cell.replace(/\\./g, (escape) => JSON.parse(`"${escape}"`)))
    ),
};

for (const [format, read] of Object.entries(READERS)) {
  const get = (sluice, ...flags) =>
    sluice("get", "$.rows[*]", `--${format}`, COLUMNS.join(), "@rows.json", ...flags);

  shellTest(`another parser reads each cell of --${format} --raw back`, FILES, async (shell) => {
    const { stdout } = await get(shell.sluice, "--raw");
    assertEquals(read(stdout), [COLUMNS, ...ROWS.map((row) => cellsOf(row).map(textOf))]);
  });

  shellTest(`in --${format}, text never becomes a formula`, FILES, async ({ sluice }) => {
    const cells = read((await get(sluice)).stdout).slice(1).flat();
    assertEquals(cells.length, ROWS.length * 3);
    for (const [index, value] of ROWS.flatMap(cellsOf).entries()) {
      const isText = typeof value === "string";
      if (isText && /^\s*[=+\-@]|^[\t\r\n]/.test(value)) assertEquals(cells[index], `'${value}`);
      else if (!isText || value[0] !== '"') assertEquals(cells[index], textOf(value));
    }
  });
}

shellTest("a table keeps digits, and has a row for every match", {
  "a.jsonl": '{"id":18446744073709551615,"n":[1.10, 1e400],"s":"\\"=1"}\n{"id":null}\n7\n',
}, async ({ sluice }) => {
  assertEquals(
    await sluice("get", "$", "--csv", "id", "--csv", "$.n", "@a.jsonl"),
    printed('id,$.n\n18446744073709551615,"[1.10,1e400]"\n,\n,\n'),
  );
  assertEquals(await sluice("get", "$.id", "--csv", "x", "@a.jsonl"), printed('x\n""\n""\n'));
  assertEquals(
    await sluice("get", "$.n[*]", "--tsv", "@", "@a.jsonl"),
    printed("'@\n1.10\n1e400\n"),
  );
  assertEquals(await sluice("get", "$", "-n1", "--tsv", "s", "@a.jsonl"), printed(`s\n'"=1\n`));
});

shellTest("several files share one heading, which no match leaves alone", {
  "a.json": '[{"a":1, /* x */ "b":[1,/* y */],"a":2}]',
}, async ({ sluice }) => {
  const flags = ["--comments", "--trailing-commas", "--tsv", "$[*].a,b", "@a.json", "@a.json"];
  assertEquals(await sluice("get", "$[*]", ...flags), printed("$[*].a\tb\n2\t[1]\n2\t[1]\n"));
  assertEquals(await sluice("get", "$[*]", "--where", "@.z", ...flags), printed("$[*].a\tb\n"));
});

shellTest("a column that no cell can hold is bad usage", {}, async ({ sluice }) => {
  const advice = { "tags[*]": "several values", "..id": "several values", "$.id": "not inside" };
  for (const [column, words] of Object.entries({ ...advice, "a,,b": "Cannot use the path" })) {
    const { status, stdout, stderr } = await sluice("get", "$.rows[*]", "--csv", column);
    assertEquals([status, stdout], [2, ""]);
    assertStringIncludes(stderr, words);
  }
});

shellTest("an invisible character does not hide a formula", {}, async ({ run }) => {
  const texts = ["\0=1", "\x85+1", "\u200b @a", "\x1f\ufeff-1"];
  for (const format of ["--csv", "--tsv"]) {
    assertEquals(
      await run(["get", "$[*]", format, "$"], { input: JSON.stringify([...texts, "\0a=1"]) }),
      printed(`$\n${texts.map((text) => `'${text}\n`).join("")}\0a=1\n`),
    );
  }
});

shellTest("a column may start with @, as a test of --where does", {}, async ({ run }) => {
  const input = '[{"a":{"b":1},"x y":2}]';
  assertEquals(
    await run(["get", "$[*]", "--raw", "--csv", "@.a.b,@['x y']"], { input }),
    printed("@.a.b,@['x y']\n1,2\n"),
  );
  for (const column of ["@..b", "@.*", "@a"]) {
    assertEquals((await run(["get", "$[*]", "--csv", column], { input })).status, 2);
  }
});

shellTest("on a terminal, a table shows control characters as escapes", {}, async ({ run }) => {
  const input = JSON.stringify({ a: "\x1b[2J", b: "x\x9b\x07" });
  const rowOf = async (isTerminal, ...flags) =>
    (await run(["get", "$", ...flags, "a,b"], { input, isTerminal })).stdout.split("\n")[1];
  assertEquals(await rowOf(true, "--tsv"), "\\u001b[2J\tx\\u009b\\u0007");
  assertEquals(await rowOf(true, "--csv"), "\\u001b[2J,x\\u009b\\u0007");
  assertEquals(await rowOf(true, "--raw", "--csv"), "\x1b[2J,x\x9b\x07");
  assertEquals(await rowOf(false, "--csv"), "\x1b[2J,x\x9b\x07");
});
