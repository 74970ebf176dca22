import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import {
  JsonReader,
  JsonSyntaxError,
  LimitError,
  parseItems,
  parsePartial,
  parseValue,
} from "../../../mod.ts";
import { concat, encode, split, toArray } from "../../support/bytes.ts";
import { outcome, tokenize } from "../../support/json.ts";
import { probeSource, rejection } from "../../support/probes.ts";

/** The outcome of `path` in `input`, which must be the same at every one of `sizes`. */
async function read(input: string | Uint8Array, path = "$", options = {}, sizes = [1, 3, 100]) {
  const bytes = typeof input === "string" ? encode(input) : input;
  const whole = await outcome(parseItems(bytes, path, options));
  for (const size of sizes) {
    assertEquals(await outcome(parseItems(split(bytes, size), path, options)), whole);
  }
  return whole;
}

function utf16(text: string, isLittleEndian: boolean) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), isLittleEndian);
  return new Uint8Array(view.buffer);
}

Deno.test("an error has its offset, line, column, pointer and excerpt, in skipped data too", async () => {
  for (const path of ["$", "$.other"]) {
    assertEquals((await read('{\r\n "é😀": [1, {"a/b": tru }]}', path)).error, {
      name: "JsonSyntaxError",
      message: "Unexpected U+0020 in what began as true, false or null " +
        '(line 2, column 23, offset 29, at "/é😀/1/a~1b", near `é😀": [1, {"a/b": tru`)',
      offset: 29,
      line: 2,
      column: 23,
      pointer: "/é😀/1/a~1b",
      truncated: false,
    });
  }
});

Deno.test("every complete item comes before the error, and a cut number is not one", async () => {
  const { values, error } = await read("[1,2", "$[*]");
  assertEquals([values, error.truncated, error.offset, error.pointer], [[1], true, 4, "/1"]);
  assertEquals((await read("[1,2024-01-01]", "$[*]")).values, [1]);
  assertEquals((await read('{"a":{"a":1,', "$..a")).values, [1]);
});

Deno.test("every cut of a document is truncated", () => {
  const bytes = encode('{"a":[true,-1.5e+3,"\\u00e9😀"] /*c*/}');
  for (let length = 0; length < bytes.length; length++) {
    const { error } = tokenize([bytes.slice(0, length)], { comments: "skip" });
    assertEquals([error.truncated, error.offset], [true, length]);
  }
});

Deno.test("an error names the option that would allow the input, and that option works", async () => {
  const latin = Uint8Array.of(34, 0xe9, 0x80, 32, 34);
  for (
    const [input, name, value, expected] of [
      ["[1, // one\r\n /* * / */ 2]", "comments", "skip", [[1, 2]]],
      ['{"a":[1,],}', "trailingCommas", true, [{ a: [1] }]],
      ['{}\r\n\r\n[1]"a" 2', "multipleValues", true, [{}, [1], "a", 2]],
      [latin, "charset", "windows-1252", ["é€ "]],
    ]
  ) {
    assertStringIncludes((await read(input)).error.message, name);
    assertEquals(await read(input, "$", { [name]: value }), { values: expected, error: undefined });
  }
  assertEquals(await parseValue('"é"', { charset: "windows-1252" }), "é");
  for (const input of ["[,]", "[1,,]", "{,}"]) {
    assert((await read(input, "$", { trailingCommas: true })).error);
  }
  assertEquals((await read("01", "$", { multipleValues: true })).values, []);
});

Deno.test("gzip data, an HTML page and empty input are called what they are", async () => {
  for (
    const [input, word] of [
      [Uint8Array.of(0x1f, 0x8b, 8, 0), "gzip"],
      ["\n<!DOCTYPE html>", "HTML"],
      ["```json", "Markdown"],
      ["[NaN]", "no NaN"],
      ["", "empty"],
      ["\ufeff \n", "empty"],
    ]
  ) {
    assertStringIncludes((await read(input)).error.message, word);
  }
  assertEquals(await read("\r\n", "$", { multipleValues: true }), { values: [], error: undefined });
});

Deno.test("a byte-order mark and UTF-16 of either order, marked or not, read as clean input", async () => {
  for (const value of [{ é: ["😀\ufeff", 1] }, "漢", 7, ["😀x".repeat(30_000)]]) {
    const text = JSON.stringify(value);
    const forms = [encode("\ufeff" + text)];
    for (const order of [true, false]) {
      forms.push(utf16(text, order), utf16("\ufeff" + text, order));
    }
    for (const form of forms) {
      const sizes = text.length > 99 ? [4099] : [1, 3];
      assertEquals(await read(form, "$", {}, sizes), { values: [value], error: undefined });
    }
  }
  assertEquals((await read("\ufeff[x")).error.offset, 4);
  assertStringIncludes(
    (await read(utf16('["a\ud800b"]', true))).error.message,
    "not valid utf-16le",
  );
  assert((await read(utf16('"ab"', false).slice(0, 5))).error.truncated);
});

Deno.test("garbage on an endless stream fails at once, and cancels it", async () => {
  const source = probeSource(["[1,x"], "hang");
  const error = await assertRejects(() => parseValue(source.stream), JsonSyntaxError);
  assertEquals([source.pulls, source.cancels], [1, [error]]);
});

Deno.test("each limit refuses an endless input promptly, and names its option", async () => {
  for (
    const [start, unit, option] of [["", "[", "maxDepth"], ["[", "1", "maxNumberLength"], [
      '"',
      "a",
      "maxValueSize",
    ], ["[", "1,", "maxValueSize"]]
  ) {
    const options = { maxValueSize: 200_000 };
    const ways = [(s) => parseValue(s, options), (s) => toArray(parsePartial(s, options))];
    for (const way of ways) {
      let chunks = 0;
      const endless = function* () {
        for (yield start;; chunks++) yield unit.repeat(50_000);
      };
      assertEquals((await assertRejects(() => way(endless()), LimitError, option)).option, option);
      assert(chunks <= 5);
    }
  }
  await assertRejects(() => parseValue("[".repeat(10_000_000)), LimitError, "offset 1000");
});

Deno.test("limits are exact, the same under any chunking, and come before a later fault", async () => {
  for (
    const [input, option, fits] of [["[[[]]]", "maxDepth", 3], ["[-1.5e3]", "maxNumberLength", 6], [
      '[ "ab" ]',
      "maxValueSize",
      8,
    ]]
  ) {
    for (const numbers of ["double", "lossless"]) {
      assertEquals((await read(input, "$", { numbers, [option]: fits })).error, undefined);
      assertEquals((await read(input, "$", { numbers, [option]: fits - 1 })).error.option, option);
    }
  }
  const both = await read("[123456789]", "$", { maxNumberLength: 3, maxValueSize: 6 });
  assertEquals(both.error.option, "maxNumberLength");
  assertEquals((await read("[1,2,3,x]", "$", { maxValueSize: 4 })).error.option, "maxValueSize");
  assertEquals(
    tokenize(split('["long"]', 2), { maxValueSize: 5 }),
    tokenize(['["long"]'], { maxValueSize: 5 }),
  );
  const deep = "[".repeat(200_000) + "]".repeat(200_000);
  assertEquals(await toArray(parseItems(deep, "$..a", { maxDepth: Infinity })), []);
});

Deno.test("what is skipped is free of maxValueSize, and a huge key is clipped in errors", async () => {
  const long = "é\\n".repeat(50_000);
  const json = `{"skip":{"${long}":["${long}",x]}}`;
  const { error } = await read(json, "$.a", { maxValueSize: 20 }, [997, 70_000]);
  assertEquals(error.pointer, `/skip/${"é\n".repeat(100)}…/1`);
  assertEquals(error.column, json.indexOf("x") + 1);
});

Deno.test("bad UTF-8 fails at its first impossible byte", async () => {
  const padding = encode('"' + "é".repeat(50));
  for (const [bad, possible] of [[[0xff], 0], [[0xe2, 0x82, 34], 2], [[0xed, 0xa0], 1]]) {
    const { error } = await read(concat([padding, Uint8Array.from(bad), padding]));
    assertEquals([error.offset, error.truncated], [padding.length + possible, false]);
  }
});

Deno.test("a bad option is refused before the source is touched", () => {
  const source = probeSource([]);
  const options = {
    comments: true,
    numbers: "big",
    charset: "klingon",
    maxDepth: -1,
    maxValueSize: "1",
  };
  for (const [name, value] of Object.entries({ ...options, trailingCommas: 1 })) {
    assertThrows(() => new JsonReader(source.stream, { [name]: value }), Error, name);
  }
  assertThrows(
    () => parseItems(source.stream, "$", { converters: { $: 1 } }),
    TypeError,
    "converter",
  );
  assertThrows(() => parseItems(source.stream, "$", { schema: {} }), TypeError, "Standard Schema");
  assert(!source.stream.locked);
});

Deno.test("a source that fails after a whole number is a failure, however late one looks", async () => {
  const reason = new Error("lost");
  const reader = new JsonReader(probeSource(["12"], reason).stream);
  for (let i = 0; i < 5; i++) {
    try {
      assertEquals(reader.tryNext(), undefined);
    } catch (error) {
      assertEquals(error, reason);
    }
    await Promise.resolve();
  }
  assertEquals(await rejection(reader.next()), reason);
});

Deno.test("a comment past maxValueSize gets the same verdict under any chunking", async () => {
  const text = `[/*${"c".repeat(300)}*/1]`;
  const options = { comments: "emit", maxValueSize: 100 } as const;
  for (const size of [1, 7, 999]) {
    const { error } = await outcome(parseItems(split(text, size), "$[*]", options));
    assertEquals(error?.name, "LimitError");
  }
});

Deno.test("a value as Python prints it points to json.dumps", async () => {
  for (const text of ["{'a': 1}", "['a']", '{"a": None}', "[True]", "[1, False]"]) {
    await assertRejects(() => parseValue(text), JsonSyntaxError, "json.dumps");
  }
});
