import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { parseLines, PartialParser, rewriteStream } from "../../../../mod.ts";
import { decode, encode, split, toBytes } from "../../../support/bytes.ts";
import { outcome } from "../../../support/json.ts";
import { isSettled, probeSource } from "../../../support/probes.ts";
import { inAnyChunks } from "./readings.ts";

/** The values of `log`, and its bad lines. */
function read(log: string | Uint8Array, options = {}, sizes?: number[]) {
  return inAnyChunks(log, async (chunks) => {
    const bad = [];
    const onError = (error, at) => bad.push({ ...at, message: error.message });
    return { ...await outcome(parseLines(chunks, { extract: true, onError, ...options })), bad };
  }, sizes);
}

const PREFIXES = [
  "",
  "  ",
  "2024-05-01T10:00:00.123456789Z stdout F ",
  "web-1  | ",
  "\x1b[36mweb_1 |\x1b[0m \x1b[32mINFO\x1b[0m: ",
  "[pod/api-7d9/app] ",
  "May  1 10:00:00 host app[1234]: ",
  "[2024-05-01 10:00:00,123] [INFO] [null] [] [,,] {main} {} ",
  "[0] ",
  "[1234], [], {}, [[5]], ",
  "[1234]".padEnd(80),
  "[   12.345678] ",
  '10.0.0.1 - - [01/May/2024:10:00:00 +0000] "GET /a?x[]=1" body=',
  "é😀 in (0, 5] ",
];

Deno.test("each line's first object or array is read, whatever stands around it", async () => {
  for (const value of [{ a: { b: "}" } }, [1, 2], [{ a: 1 }], ["x"], [[]], [7], [], {}]) {
    const isShort = JSON.stringify(value).length <= 4;
    for (const end of isShort ? ["\n", " \r\n"] : ["\n", "\r\n\n", ' {"no":1} /* [\n']) {
      const log = PREFIXES.map((prefix) => prefix + JSON.stringify(value)).join(end);
      const expected = { values: PREFIXES.map(() => value), error: undefined, bad: [] };
      assertEquals(await read(log, {}, [1, 50]), expected);
    }
  }
  assertEquals((await read('a { "b" : 1 } // c\n', { comments: "emit" })).values, [{ b: 1 }]);
});

Deno.test("a line with no value is a bad record, and no part of a broken one is a value", async () => {
  const lines = [
    "starting up",
    "42",
    "app[7]: done",
    "got {'a': [1, 2], 'b': {\"c\": 1}}",
    "got [x, [1, 2]]",
    "x".repeat(300),
  ];
  const { values, bad } = await read(`${lines.join('\r\nok {"a":1}\n')}`);
  assertEquals(values, Array(5).fill({ a: 1 }));
  assertEquals(bad.map(({ line }) => line), [1, 3, 5, 7, 9, 11]);
  assertEquals(bad.map(({ text }) => text), [...lines.slice(0, -1), "x".repeat(200) + "…"]);
  for (const { message } of bad) assertMatch(message, /^The line has no JSON object or array/);

  const broken = await read('é {"a":NaN,"b":{"c":1}}\né {"a":{"b":1}\nok [1,2]\né [[1,2],');
  assertEquals(broken.values, [[1, 2]]);
  assertEquals(broken.bad.map(({ message }) => /line \d+, column \d+/.exec(message)[0]), [
    "line 1, column 8",
    "line 2, column 15",
    "line 4, column 10",
  ]);
});

Deno.test("without onError, the first bad line ends the reading", async () => {
  const { values, error } = await read('a {"a":1}\nplain\nb {"a":2}', { onError: undefined });
  assertEquals([values, error.line, error.offset], [[{ a: 1 }], 2, 15]);
});

Deno.test("the kind and the limits apply to the value, and the rest may be any size", async () => {
  assertEquals((await read('[1,2] {"a":1}\n', { extract: "object" })).values, [{ a: 1 }]);
  assertEquals((await read('{"a":[3,4]} [1,2]\n', { extract: "array" })).values, [[1, 2]]);
  const long = "é ".repeat(40_000);
  const log = `${long}{"a":1}${long}\n${long}\n {"a":10}\n{"a":2}`;
  const { values, bad } = await read(log, { maxValueSize: 7 }, [999]);
  assertEquals([values, bad.map(({ line }) => line)], [[{ a: 1 }, { a: 2 }], [2, 3]]);
});

Deno.test("a live log's record arrives without the next line", async () => {
  await using records = parseLines(probeSource(["web | [1]\n"], "hang").stream, { extract: true });
  assertEquals((await records.next()).value, [1]);
  assertEquals(await isSettled(records.next().catch(() => {})), false);
});

Deno.test("rewriting a log writes the values alone", async () => {
  const log = encode('secret {"pin":1,"a":2} secret\nsecret [3,4] secret\n');
  for (const size of [1, 100]) {
    const options = { extract: true, multipleValues: "lines", omit: ["pin"] } as const;
    const text = decode(await toBytes(rewriteStream(split(log, size), options)));
    assertEquals(text.trimEnd(), '{"a":2}\n[3,4]');
  }
});

Deno.test("PartialParser refuses to extract from lines, and names the call that does", () => {
  const options = { extract: true, multipleValues: "lines" };
  assertThrows(() => new PartialParser(options), TypeError, "use parseLines");
});
