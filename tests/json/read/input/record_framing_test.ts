import { assert, assertEquals, assertStrictEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { z } from "zod";
import {
  JsonReader,
  parseItems,
  parseLines,
  rewriteStream,
  stringifyStream,
} from "../../../../mod.ts";
import { Mutator } from "../../../fuzz/mutator.ts";
import { concat, encode, split, toArray, toBytes, toText } from "../../../support/bytes.ts";
import { factsOf, outcome, tokenize } from "../../../support/json.ts";
import { testEachPath } from "../../../support/paths.ts";
import { isSettled, probeSignal, probeSource, rejection } from "../../../support/probes.ts";
import { inAnyChunks, itemsOf } from "./readings.ts";

const LINES = { multipleValues: "lines" } as const;
const SEQUENCE = { multipleValues: "sequence" } as const;

/** The items and the reports, and both in the order in which they came, with a report as "line: text". */
function withReports(input: string | Uint8Array, options = {}, path = "$", sizes?: number[]) {
  return inAnyChunks(input, async (chunks) => {
    const events = [], errors = [];
    const onError = (error, { line, text }) => {
      events.push(`${line}: ${text}`);
      errors.push(factsOf(error));
    };
    for await (const item of parseItems(chunks, path, { ...LINES, ...options, onError })) {
      events.push(item);
    }
    return { events, errors };
  }, sizes);
}

Deno.test("a cut line is blamed on itself, and with onError costs that line alone", async () => {
  const log = '{"a":1}\n{"a":\n{"a":3}\n{"a":4}\n';
  const { values, error } = await itemsOf(log, LINES);
  assertEquals(values, [{ a: 1 }]);
  assertEquals([error.line, error.column, error.pointer, error.truncated], [2, 6, "/a", false]);
  assertEquals(await withReports(log), {
    events: [{ a: 1 }, '2: {"a":', { a: 3 }, { a: 4 }],
    errors: [error],
  });
});

Deno.test("a line that only begins as a value gives no item", async () => {
  for (const line of ["404 not found", "2024 12 21", '{"a":2}{"a":3}', '"GET" /', "null,"]) {
    const { values, error } = await itemsOf(`{"a":1}\n${line}`, LINES);
    assertEquals([values, error.line], [[{ a: 1 }], 2]);
    assertEquals((await withReports(`${line}\n7`)).events, [`1: ${line}`, 7]);
  }
});

Deno.test("no part of a bad record is delivered or converted", async () => {
  const seen = [];
  const converters = { "$.a[*]": async (reader) => seen.push(await reader.readValue()) && "made" };
  const { events } = await withReports('{"a":[1,2],"b"\n{"a":[3]}', { converters }, "$.a[*]", []);
  assertEquals([events, seen], [['1: {"a":[1,2],"b"', "made"], [3]]);
});

Deno.test("CRLF, blank lines, joined files and a missing last line break are no faults", async () => {
  const log = '\ufeff{"a":1}\r\n\r\n \t\n\ufeff"é"\r\n\ufeff\n\ufeff3';
  const utf16 = Buffer.from(log, "utf16le");
  for (const input of [log, utf16, Buffer.from(utf16).swap16()]) {
    assertEquals(await itemsOf(input, LINES), { values: [{ a: 1 }, "é", 3], error: undefined });
  }
  for (const empty of ["", "\n", "\ufeff"]) assertEquals(await toArray(parseLines(empty)), []);
});

Deno.test("a report has the true line and its text, in UTF-16 and after bad bytes too", async () => {
  const log = '\ufeff1\r\n\r\n{"é":"cut\r\n\ufeff  oops\r\n5\r\n';
  for (const input of [log, Buffer.from(log, "utf16le")]) {
    const { events, errors } = await withReports(input);
    assertEquals(events, [1, '3: {"é":"cut', "4: oops", 5]);
    assertStringIncludes(errors[0].message, "The record is cut short");
  }
  const broken = concat([encode('"a'), Uint8Array.of(0xe2, 0x82), encode('\n"b"\n')]);
  assertEquals((await withReports(broken)).events, ['1: "a\ufffd', "b"]);
});

Deno.test("a report's text is clipped to 200 bytes, between characters", async () => {
  const fits = "x".repeat(200);
  assertEquals((await withReports(`${fits}\r\n${fits}y\nx${"é".repeat(5000)}\n4`)).events, [
    `1: ${fits}`,
    `2: ${fits}…`,
    `3: x${"é".repeat(99)}…`,
    4,
  ]);
});

Deno.test("only the real end of the input is called truncated", async () => {
  const { events, errors } = await withReports('{"a":\n{"a":2}\n{"a":');
  assertEquals(events, ['1: {"a":', { a: 2 }, '3: {"a":']);
  assertEquals(errors.map(({ truncated }) => truncated), [false, true]);
});

Deno.test("a record over a limit is reported once and passed over, and one at it is read", async () => {
  const limits = { maxDepth: 2, maxNumberLength: 5, maxValueSize: 10 };
  const log = '[[[1]]]\n[[1]]\n123456\n12345\n"123456789"\n "12345678" \n["1234567",x\n';
  const { events, errors } = await withReports(log, limits);
  assertEquals(events, [
    "1: [[[1]]]",
    [[1]],
    "3: 123456",
    12345,
    '5: "123456789"',
    "12345678",
    '7: ["1234567",x',
  ]);
  assertEquals(errors.map(({ option }) => option), [...Object.keys(limits), "maxValueSize"]);
});

Deno.test("a record over its limit is reported before it ends", async () => {
  const source = probeSource(['1\n"', ...Array(4).fill("x".repeat(1000))], "hang");
  const lines = [];
  const items = parseLines(source.stream, {
    maxValueSize: 2000,
    onError: (_, { line }) => lines.push(line),
  });
  assertEquals((await items.next()).value, 1);
  assertEquals([await isSettled(items.next()), lines], [false, [2]]);
  await items.return();
});

Deno.test("misfits and bad lines are reported in the order of the file", async () => {
  const plain = z.object({ a: z.number() });
  for (const schema of [plain, plain.refine(() => Promise.resolve(true))]) {
    const { events, errors } = await withReports('{"a":1}\n{"a":"x"}\n{"a":\n {}\n{"a":5}', {
      schema,
    });
    assertEquals(events, [{ a: 1 }, '2: {"a":"x"}', '3: {"a":', "4: {}", { a: 5 }]);
    assertEquals(errors.map(({ name }) => name.slice(4, 10)), ["Schema", "Syntax", "Schema"]);
  }
});

Deno.test("in a single document, onError hears of misfits, and a syntax fault ends the reading", async () => {
  const heard = [];
  const onError = (_, at) => heard.push(at);
  const { values, error } = await outcome(
    parseItems('[1,\n"x",\n3,\n?,5]', "$[*]", { schema: z.number(), onError }),
  );
  assertEquals([values, heard, error.line], [[1, 3], [{ line: 2, text: '"x"' }], 4]);
});

Deno.test("a sequence is read back as it was written, indented or not", async () => {
  const values = [{ a: [1, "\x1e"] }, 2, true, "x", null];
  for (const indent of [0, 2]) {
    const records = await Promise.all(
      values.map((value) => toBytes(stringifyStream(value, { ...SEQUENCE, indent }))),
    );
    assertEquals(await itemsOf(concat(records), SEQUENCE), { values, error: undefined });
  }
});

Deno.test("in a sequence, a number or literal with no white space after it may have been cut", async () => {
  const { events } = await withReports('\x1e1\x1e2 \x1etrue\x1e"a"\x1e\x1e[]\x1e3', SEQUENCE);
  assertEquals(events, ["1: 1", 2, "1: true", "a", [], "1: 3"]);
  for (const comments of ["skip", "emit"]) {
    const commented = await itemsOf("\x1e1 // the last", { ...SEQUENCE, comments });
    assertEquals(commented, { values: [1], error: undefined });
  }
});

Deno.test("a sequence goes on at the next U+001E, and reports what stands outside its records", async () => {
  const { events } = await withReports('log\n\x1e{\n"a":\n\x1e{}\nstray\nmore\n\x1e5\n', SEQUENCE);
  assertEquals(events, ["1: log", '2: {\n"a":', {}, "5: stray\nmore", 5]);
});

Deno.test("a record of a live stream arrives with its line break", async () => {
  for (const [options, lead] of [[LINES, ""], [SEQUENCE, "\x1e"]] as const) {
    for (const onError of [undefined, () => {}]) {
      const source = probeSource([`${lead}{"a":1}`, "\n"], "hang");
      await using items = parseItems(source.stream, "$", { ...options, onError });
      assertEquals([(await items.next()).value, source.pulls], [{ a: 1 }, 2]);
    }
  }
});

Deno.test("tokens and streamed values keep to their lines", async () => {
  const view = (token) => token.type;
  const { tokens, error } = await inAnyChunks("[1]\n[2] x", (c) => tokenize(c, LINES, view));
  assertEquals(tokens, ["beginArray", "number", "endArray", "beginArray", "number"]);
  assertEquals(error.line, 2);
  for (const method of ["readRaw", "readBytes"]) {
    await inAnyChunks('"aGk=" \n"aGk=" x', async (chunks) => {
      const reader = new JsonReader(chunks, LINES);
      assertEquals(await toText(reader[method]()), method === "readRaw" ? '"aGk="' : "hi");
      const { values, error } = await outcome(reader[method]());
      assertEquals([error.line, error.column], [2, 8]);
      return concat(values);
    });
  }
});

Deno.test("a number is copied with each digit once, however late its line ends", async () => {
  const raw = (chunks) => toText(new JsonReader(chunks, LINES).readRaw());
  assertEquals(await inAnyChunks("890 \r\n", raw), "890");
  const rewrite = (chunks) => toText(rewriteStream(chunks, { ...LINES, indent: 0 }));
  assertEquals(await inAnyChunks("890 \r\n12\r\n", rewrite), "890\n12\n");
});

Deno.test("a throw from onError ends the reading after the items before it", async () => {
  const source = probeSource(["1\nx\n3\n"], "hang");
  const { signal, listeners } = probeSignal();
  const reason = new Error("Enough");
  const items = parseLines(source.stream, {
    signal,
    onError() {
      throw reason;
    },
  });
  assertEquals((await items.next()).value, 1);
  assertStrictEquals(await rejection(items.next()), reason);
  assertEquals([source.cancels, listeners.size, (await items.next()).done], [[reason], 0, true]);
});

Deno.test("an abort from inside onError stops the reports at once", async () => {
  const source = probeSource(["x\ny\n3\n"], "hang");
  const { signal, abort } = probeSignal();
  let reports = 0;
  const items = parseLines(source.stream, { signal, onError: () => abort(++reports) });
  assertEquals([await rejection(items.next()), reports, source.cancels], [1, 1, [1]]);
});

Deno.test("a failing source and maxBytes are no bad records", async () => {
  const onError = () => assert(false);
  const failing = probeSource(['1\n{"a":'], new Error("Lost"));
  const lost = await outcome(parseLines(failing.stream, { onError }));
  assertEquals([lost.values, lost.error.message], [[1], "Lost"]);
  const long = await itemsOf("1\n22\n333\n", { ...LINES, onError, maxBytes: 7 });
  assertEquals([long.values, long.error.option], [[1, 22], "maxBytes"]);
});

Deno.test("a signal stops a source whose every line is bad, and one endless bad line", async () => {
  for (const piece of ["x\n".repeat(100), "x".repeat(65536)]) {
    const { signal, abort } = probeSignal();
    let isClosed = false;
    const endless = function* () {
      try {
        for (;;) yield piece;
      } finally {
        isClosed = true;
      }
    };
    const next = parseLines(endless(), { signal, onError() {} }).next();
    assertEquals(await isSettled(next), false);
    abort("Stop");
    assertEquals([await rejection(next), isClosed], ["Stop", true]);
  }
});

testEachPath(
  "a file of many windows, with long and cut lines, reads as splitting it does",
  async () => {
    const random = new Mutator(7464);
    const maxValueSize = 100_000;
    const lines = Array.from({ length: 600 }, (_, id) => {
      const size = id % 60 === 0 ? random.below(2 * maxValueSize) : random.below(300);
      const json = JSON.stringify({
        id,
        [random.pick(["text", "x"])]: "x".repeat(size),
        list: [id],
      });
      return random.below(4) ? json : json.slice(0, 1 + random.below(json.length - 1));
    });
    const expected = lines.map((line, index) =>
      line.endsWith("}") && line.length <= maxValueSize
        ? index
        : `${index + 1}: ${line.slice(0, 200)}${line.length > 200 ? "…" : ""}`
    );
    const { events } = await withReports(lines.join("\n"), { maxValueSize }, "$.id", [999, 40_001]);
    assertEquals(events, expected);
    const good = lines.filter((line) => line.endsWith("}"));
    const chunks = split(good.join("\r\n"), 70_000, 13);
    assertEquals(await toArray(parseLines(chunks)), good.map((line) => JSON.parse(line)));
  },
);

Deno.test("a zero byte at the start costs the first record alone, and is not taken for UTF-16", async () => {
  for (const first of ['\0{"a":1}', "{\0\0\0", "[\x001,2]", "\0"]) {
    assertEquals((await withReports(`${first}\n[2]\n`)).events, [`1: ${first}`, [2]]);
  }
  for (const first of ["1", "[1]", '"日"']) {
    const bytes = Buffer.from(`${first}\n2`, "utf16le");
    for (const input of [bytes, Buffer.from(bytes).swap16()]) {
      assertEquals((await withReports(input)).events, [JSON.parse(first), 2]);
    }
  }
});
