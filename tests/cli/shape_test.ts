import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { parseItems } from "../../mod.ts";
import { scanInput } from "../../src/cli/commands/scan_input.ts";
import { ShapeTree } from "../../src/cli/shape/shape_tree.ts";
import { Survey } from "../../src/cli/shape/survey.ts";
import { tabbedLines } from "../../src/cli/shape/table.ts";
import { anyJson, anySizes, SEEDED } from "../support/arbitraries.ts";
import { encode, split, toArray } from "../support/bytes.ts";
import { printed, shellTest } from "./shell.ts";

async function linesOf(source, maxKeys = 256, options = {}) {
  const tree = new ShapeTree(maxKeys);
  const survey = new Survey(tree);
  await scanInput({ source, options }, (cursor) => survey.takeTokens(cursor));
  return [...tabbedLines(tree.root)];
}

const typeOf = (value) => value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
const TYPES = ["object", "array", "string", "number", "boolean", "null"];

/** The lines for `values`, worked out from the top down, with all of them at hand. */
function expectedLines(values, maxKeys, path = "$") {
  if (values.length === 0) return [];
  const types = TYPES.filter((type) => values.some((value) => typeOf(value) === type));
  const bytes = values.reduce((sum, value) => sum + encode(JSON.stringify(value)).length, 0);
  const line = [path, types.join("|"), values.length, bytes].join("\t");
  const entries = values.filter((value) => typeOf(value) === "object").flatMap(Object.entries);
  const items = values.filter(Array.isArray).flat();
  const keys = new Set(entries.map(([key]) => key));
  const under = (step, values) => expectedLines(values, maxKeys, path + step);
  if (keys.size > maxKeys) return [line, ...under(".*", [...entries.map(([, v]) => v), ...items])];
  const valuesOf = (key) => entries.filter(([own]) => own === key).map(([, value]) => value);
  return [line, ...[...keys].flatMap((key) => under(`.${key}`, valuesOf(key)))]
    .concat(under("[*]", items));
}

const ROWS = '{"rows": [{"id":1,"tags":["a"]}, {"id":"22","ok":true}, null], "a b": 1000.5}';

shellTest("shape prints each path with its types, count and bytes", {}, async (shell) => {
  const lines = [
    "$\tobject\t1\t77",
    "$.rows\tarray\t1\t52",
    "$.rows[*]\tobject|null\t3\t46",
    "$.rows[*].id\tstring|number\t2\t5",
    "$.rows[*].tags\tarray\t1\t5",
    "$.rows[*].tags[*]\tstring\t1\t3",
    "$.rows[*].ok\tboolean\t1\t4",
    '$["a b"]\tnumber\t1\t6',
  ];
  assertEquals(await shell.run(["shape"], { input: ROWS }), printed(lines.join("\n") + "\n"));
  assertEquals(await shell.run(["shape", "--lines"]), printed(""));
});

shellTest("on a terminal, shape prints columns under a heading", {}, async (shell) => {
  const input = JSON.stringify(Array(1200).fill(1));
  assertEquals((await shell.run(["shape"], { input, isTerminal: true })).stdout.split("\n"), [
    "count  bytes  types   path",
    "    1  2,401  array   $",
    "1,200  1,200  number  $[*]",
    "",
  ]);
});

shellTest("shape leaves out a bad record with --skip-bad, and else stops at it", {
  "a.jsonl": '{"a":1}\n{"b":2,\n{"a":3}\n',
}, async ({ sluice }) => {
  const strict = await sluice("shape", "@a.jsonl");
  assertEquals([strict.status, strict.stdout.split("\n")[1]], [1, "$.a\tnumber\t1\t1"]);
  assertMatch(strict.stderr, /^a\.jsonl:2:8: .*\n$/);
  assertEquals(await sluice("shape", "@a.jsonl", "--skip-bad"), {
    status: 0,
    stdout: "$\tobject\t2\t14\n$.a\tnumber\t2\t2\n",
    stderr: strict.stderr,
  });
});

const { value: fewKeys } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5, depthSize: "xlarge" },
    fc.constantFrom(null, true, 12, "é\n"),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(..."abcde"), tie("value"), { maxKeys: 3 }),
  ),
}));

Deno.test("the tallies are the same whenever a fold comes, and however the input is split", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fewKeys), fc.nat(5), anySizes, async (values, maxKeys, sizes) => {
      const chunks = split(encode(JSON.stringify(values)), ...sizes);
      assertEquals(
        (await linesOf(chunks, maxKeys)).sort(),
        expectedLines([values], maxKeys).sort(),
      );
    }),
    SEEDED,
  ));

Deno.test("each path of shape is printable, and selects the values that it counts", async () => {
  const check = async (value) => {
    const json = JSON.stringify(value);
    for (const line of await linesOf([json])) {
      const [path, , count] = line.split("\t");
      assert(!/[\p{Cc}\p{Cf}\p{Zl}]/u.test(path), path);
      const { length } = await toArray(parseItems(json, path));
      // [*] selects the members of objects too.
      assert(path.includes("[*]") ? length >= Number(count) : length === Number(count), line);
    }
  };
  const keys = [
    "",
    "1",
    "a-b",
    "'\"\\",
    "\x1b\x7f\x9b",
    "\u202e\u{e0001}",
    "имя",
    "__proto__",
    "*",
  ];
  await check(Object.fromEntries(keys.map((key) => [key, { [key]: 1 }])));
  await check({ "\ud800": 1, a: 2 });
  await fc.assert(fc.asyncProperty(anyJson, check), { ...SEEDED, numRuns: 10 });
});

Deno.test("shape holds neither a huge string nor a huge key", async () => {
  const huge = "x".repeat(300_000);
  const chunks = split(encode(JSON.stringify({ a: huge, b: { c: 1, [huge]: [2] } })), 1000);
  assertEquals(await linesOf(chunks, 256, { maxValueSize: 2000 }), [
    "$\tobject\t1\t600027",
    "$.a\tstring\t1\t300002",
    "$.b\tobject\t1\t300014",
    "$.b.*\tarray|number\t2\t4",
    "$.b.*[*]\tnumber\t1\t1",
  ]);
});

Deno.test("shape stays bounded where no one object has many keys, and loses no value", async () => {
  const nest = (keys, depth) =>
    depth ? `{${keys.map((key) => `"${key}":${nest(keys, depth - 1)}`)}}` : "1";
  for (const [keys, depth] of [[[..."ab"], 15], [[..."abcdefghijklmnopqrstuvwxyzABCDEF"], 3]]) {
    const json = nest(keys, depth);
    const rows = (await linesOf([json])).map((line) => line.split("\t"));
    assert(rows.length <= 20_000, `${rows.length} paths`);
    const total = (type, column) =>
      rows.filter((row) => row[1] === type).reduce((sum, row) => sum + Number(row[column]), 0);
    assertEquals(total("number", 2), keys.length ** depth);
    const sizes = Array.from({ length: depth }, (_, level) => {
      return keys.length ** level * nest(keys, depth - level).length;
    });
    assertEquals(total("object", 3), sizes.reduce((sum, size) => sum + size));
  }
});

shellTest("shape shows what came before a fault, and then the fault", {}, async ({ run }) => {
  for (const input of ['[{"a":1},', '[{"a":1},?]']) {
    const { status, stdout, stderr } = await run(["shape"], { input });
    assertEquals([status, stdout], [
      1,
      "$\tarray\t1\t8\n$[*]\tobject\t1\t7\n$[*].a\tnumber\t1\t1\n",
    ]);
    assertEquals(stderr.split(": ")[0], "<stdin>:1:10");
  }
});
