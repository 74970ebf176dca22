import { assert, assertEquals, assertMatch, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { asBase64, asRaw, JsonNumber, JsonSyntaxError, rewriteStream } from "../../../mod.ts";
import { anyJson, anySizes, SCRIPTS, SEEDED } from "../../support/arbitraries.ts";
import { concat, decode, encode, split, toBytes, toText } from "../../support/bytes.ts";
import { givesWay, withClock } from "../../support/clock.ts";
import { conformanceCases, CORPUS, corpusFile, hasData } from "../../support/data.ts";
import { outcome } from "../../support/json.ts";
import { gate, probeSignal, probeSource, rejection, turn } from "../../support/probes.ts";
import { anyDocument, anyRules, applyRules } from "../../support/rules_oracle.ts";
import { rewritten } from "./rewritten.ts";

async function failure(source, options?) {
  const { values, error } = await outcome(rewriteStream(source, options));
  return { text: decode(concat(values)), error };
}

Deno.test("with no rule and no layout, the output is the input", async () => {
  const cases = [
    ['\ufeff \r\n{ "a" :\t[1.50 ,2E+3,-0],"\\u0061":"\\/é" }\n\n'],
    ["  12345678901234567890  "],
    ['/* a " */ [1, // b\n 2,] // end', { comments: "skip", trailingCommas: true }],
    ["/* a */ [1 /* b */] // end", { comments: "emit" }],
    ['1 2"a"[]\n{}true ', { multipleValues: true }],
    ['\n12 \r\n\n"a b"\n\ufeff{"a":1}\n7', { multipleValues: "lines" }],
    ['\x1e{"a":\n1}\n\x1e2\n', { multipleValues: "sequence" }],
    ['[NaN, -Infinity, "a\nb"]', { nonFinite: true, controlCharacters: true }],
    [" \n", { multipleValues: true }],
  ];
  for (const [json, options] of cases) assertEquals(await rewritten(json, options), json);
});

Deno.test("UTF-16 comes out as UTF-8, and extract gives the value alone", async () => {
  const utf16 = new Uint8Array(
    new Uint16Array([...'\ufeff[ "é" ]'].map((c) => c.charCodeAt(0))).buffer,
  );
  assertEquals(await toText(rewriteStream(utf16)), '[ "é" ]');
  assertEquals(await rewritten('Sure:\n{ "a": 1 } and more', { extract: true }), '{ "a": 1 }');
});

Deno.test({
  name: "real documents are copied, minified and indented",
  ignore: !hasData,
  async fn() {
    for (const name of Object.keys(CORPUS)) {
      const bytes = corpusFile(name);
      assert(await toText(rewriteStream(split(bytes, 50_000))) === decode(bytes), name);
    }
    const json = JSON.stringify(JSON.parse(decode(corpusFile("twitter.json"))));
    const indented = await toText(rewriteStream(json, { indent: 3 }));
    assert(indented === JSON.stringify(JSON.parse(json), null, 3));
    assert(await toText(rewriteStream(indented, { indent: 0 })) === json);
  },
});

Deno.test({
  name: "what RFC 8259 refuses fails the stream, and its output is never JSON",
  ignore: !hasData,
  async fn() {
    for (const { name, bytes } of conformanceCases()) {
      if (name.startsWith("y_")) assertEquals(await toBytes(rewriteStream(bytes)), bytes, name);
      if (!name.startsWith("n_")) continue;
      const { text, error } = await failure(bytes.length < 40 ? split(bytes, 1) : bytes);
      assert(error, name);
      assertThrows(() => JSON.parse(text), SyntaxError, undefined, name);
    }
  },
});

Deno.test("indent lays any document out as JSON.stringify does", async () => {
  const anyIndent = fc.constantFrom(0, 2, "\t");
  await fc.assert(
    fc.asyncProperty(
      anyJson,
      anyIndent,
      anyIndent,
      anySizes,
      async (value, from, indent, sizes) => {
        const chunks = split(encode(JSON.stringify(value, null, from)), ...sizes);
        assertEquals(
          await toText(rewriteStream(chunks, { indent })),
          JSON.stringify(value, null, indent),
        );
      },
    ),
    SEEDED,
  );
});

Deno.test("rules do what a plain implementation does, in any layout and chunks", async () => {
  const anyIndent = fc.constantFrom(undefined, undefined, 0, 2);
  await fc.assert(
    fc.asyncProperty(
      anyDocument,
      anyRules(),
      anyIndent,
      anySizes,
      async (json, rules, indent, sizes) => {
        // The layout is compared as text, so the spelling must be `JSON.stringify`'s.
        if (indent !== undefined) json = JSON.stringify(JSON.parse(json), null, 1);
        const expected = applyRules(JSON.parse(json), rules);
        const options = { ...rules, indent };
        const { text, error } = await failure(split(encode(json), ...sizes), options);
        if (expected === undefined) return assertMatch(error.message, /whole document/);
        assertEquals(error, undefined);
        assertEquals(await toText(rewriteStream(json, options)), text);
        const output = indent === undefined ? JSON.stringify(JSON.parse(text)) : text;
        assertEquals(output, JSON.stringify(expected, null, indent));
      },
    ),
    { ...SEEDED, numRuns: 300 },
  );
});

Deno.test("commas and white space stay right when the first, the last or every child goes", async () => {
  const layouts = [
    (value) => JSON.stringify(value),
    (value) => JSON.stringify(value, null, 2).replaceAll("\n", "\r\n"),
    (value) => JSON.stringify(value).replace(/[,:]/g, "$& "),
    (value) => JSON.stringify(value, null, 1).replace(/\n */g, " "),
  ];
  for (const layOut of layouts) {
    for (let kept = 0; kept < 8; kept++) {
      const isKept = (_, index) => kept >> index & 1;
      const gone = [0, 1, 2].filter((index) => !isKept(0, index));
      const members = [["k0", [0]], ["k1", { x: 1 }], ["k2", "2"]];
      const json = layOut({ o: Object.fromEntries(members), a: [0, 1, 2] });
      const left = { o: Object.fromEntries(members.filter(isKept)), a: [0, 1, 2].filter(isKept) };
      const omit = gone.flatMap((index) => [`o.k${index}`, `a[${index}]`]);
      const replace = Object.fromEntries(omit.map((path) => [path, () => undefined]));
      assertEquals(await rewritten(json, { omit }), layOut(left));
      assertEquals(await rewritten(json, { replace }), layOut(left));
      const pick = left.a.flatMap((index) => [`o.k${index}`, `a[${index}]`]);
      assertEquals(await rewritten(json, { pick }), layOut(kept ? left : {}));
    }
  }
});

Deno.test("a comment goes with the child after it, and a fresh layout has none", async () => {
  const json = '{\n  // a, b\n  "a": 1 /* , */,\n  // é\n  "b": 2,\n  /* c */ "c": 3,\n}';
  const options = { comments: "skip", trailingCommas: true };
  assertEquals(
    await rewritten(json, { ...options, omit: ["a"] }),
    '{\n  // é\n  "b": 2,\n  /* c */ "c": 3,\n}',
  );
  assertEquals(await rewritten(json, { ...options, omit: ["*"] }), "{}");
  assertEquals(await rewritten(json, { ...options, indent: 0 }), '{"a":1,"b":2,"c":3}');
});

Deno.test("every spelling of an omitted key goes, however often it stands", async () => {
  const json = '{"pw":1,"a":{"p\\u0077":2,"__proto__":3},"pw":4}';
  assertEquals(await rewritten(json, { omit: ["$..pw"] }), '{"a":{"__proto__":3}}');
});

Deno.test("a fresh layout keeps digits and spellings, and escapes raw control characters", async () => {
  const json = '{ "a\tb" : [ 1.0, 12345678901234567890e-0, "\\u00e9\n" ] }';
  for (const rules of [{}, { omit: ["*[9]"] }]) {
    assertEquals(
      await rewritten(json, { ...rules, indent: 0, controlCharacters: true }),
      '{"a\\tb":[1.0,12345678901234567890e-0,"\\u00e9\\n"]}',
    );
  }
  assertEquals(await rewritten("[1]", { indent: 1, newline: "\r\n" }), "[\r\n 1\r\n]");
});

Deno.test("escape applies to copied and to new text", async () => {
  const json = JSON.stringify({ [SCRIPTS]: SCRIPTS, new: 0 }, null, 1);
  const replace = { new: () => SCRIPTS };
  const policies = [
    ["ascii", /[^\0-\x7f]/],
    ["html", /[<>&'\u2028]/],
    [{ also: (point) => point === 58 || point === 47 }, /\//],
  ];
  for (const [escape, forbidden] of policies) {
    for (const indent of [undefined, 0]) {
      const text = await rewritten(json, { escape, replace, indent });
      assert(!forbidden.test(text), text);
      assertEquals(JSON.parse(text), { [SCRIPTS]: SCRIPTS, new: SCRIPTS });
    }
  }
  const options = { comments: "skip", escape: { also: () => true } };
  assertEquals(await rewritten('[/* " */ "a", 1]', options), '["\\u0061",1]');
});

Deno.test("records keep their framing when they are laid out, replaced or dropped", async () => {
  const replace = { $: (row) => row.id === 2 ? undefined : row.id };
  const rows = ['{ "id": 1 }', '{ "id": 2 }', '{ "id": 3 }'];
  const lines = rows.join("\r\n"), sequence = rows.map((row) => `\x1e${row}\n`).join("");
  assertEquals(await rewritten(lines, { multipleValues: "lines", replace }), "1\n3\n");
  assertEquals(await rewritten(rows.join(""), { multipleValues: true, replace }), "1\n3\n");
  assertEquals(
    await rewritten(sequence, { multipleValues: "sequence", replace }),
    "\x1e1\n\x1e3\n",
  );
  assertEquals(await rewritten(lines, { multipleValues: "lines", omit: ["id"] }), "{}\r\n{}\r\n{}");
  assertEquals(
    await rewritten(lines, { multipleValues: "lines", indent: 0 }),
    '{"id":1}\n{"id":2}\n{"id":3}\n',
  );
  assertThrows(
    () => rewriteStream("", { multipleValues: "lines", indent: 2 }),
    TypeError,
    "a line",
  );
});

Deno.test("what a replacement or a converter returns is written as stringifyStream would", async () => {
  async function* rows() {
    yield* [{ id: 1n }, new JsonNumber("1.0")];
  }
  const options = {
    indent: 1,
    replace: {
      "$.in.date": () => Promise.resolve(new Date(0)),
      "$.in.rows": () => rows(),
      "$.in.long": () => "x".repeat(70_000),
    },
    converters: {
      "$.in.text": async (reader) => asBase64(await new Response(reader.readRaw()).blob()),
      "$..gone": (reader) => reader.skip(),
      "$.list[0]": (reader) => reader.skip(),
    },
  };
  const json = '{"in":{"gone":0,"date":0,"rows":0,"text":"hi","long":0},"list":[0]}';
  const expected = {
    in: { date: new Date(0), rows: [{ id: 1 }, 99], text: btoa('"hi"'), long: "x".repeat(70_000) },
    list: [null],
  };
  assert(await rewritten(json, options) === JSON.stringify(expected, null, 1).replace("99", "1.0"));
});

Deno.test("a string or a key past maxValueSize is copied or dropped, and never held", async () => {
  const long = "é\\n".repeat(100_000);
  const json = `{"a": "${long}", "b": {"${long}": "${long}"}, "c": "${long}"}`;
  const chunks = split(encode(json), 9999);
  for (const indent of [undefined, 0]) {
    for (const rules of [{ omit: ["a"] }, { pick: ["b", "c"] }]) {
      const text = await toText(rewriteStream(chunks, { ...rules, indent, maxValueSize: 100 }));
      const expected = `{"b": {"${long}": "${long}"}, "c": "${long}"}`;
      assert(text === (indent === 0 ? expected.replaceAll(" ", "") : expected));
    }
  }
  const { error } = await failure(chunks, { replace: { a: String }, maxValueSize: 100 });
  assertEquals(error.name, "LimitError");
});

Deno.test("a long gap is under the limit where it is held, whatever the chunks", async () => {
  const gap = " ".repeat(70_000);
  const before = `{"a":1,${gap}"b":2}`, inside = `{"a":1,"b":${gap}2}`;
  for (const chunks of [(text) => text, (text) => split(text, 999)]) {
    for (const rules of [{ omit: ["b"] }, { pick: ["a"] }]) {
      const options = { ...rules, maxValueSize: 100 };
      for (const json of [before, inside]) {
        assertEquals((await failure(chunks(json), options)).error.name, "LimitError");
        assertEquals(await toText(rewriteStream(chunks(json), rules)), '{"a":1}');
      }
      const minified = rewriteStream(chunks(before), { ...options, indent: 0 });
      assertEquals(await toText(minified), '{"a":1}');
    }
  }
});

Deno.test("a huge new document does not look whole before the input is checked", async () => {
  const { text, error } = await failure("[] x", { replace: { $: () => ["x".repeat(1_200_000)] } });
  assertEquals([text.slice(-2), error.name], ['x"', JsonSyntaxError.name]);
});

Deno.test("escape drops byte-order marks, which have no escape outside a string", async () => {
  const options = { multipleValues: "lines", escape: "ascii" };
  assertEquals(await rewritten('\ufeff1\n\ufeff"\ufeff"\n', options), '1\n"\\ufeff"\n');
});

Deno.test("raw JSON from a replacement keeps its record on one line", async () => {
  const options = { multipleValues: "lines", replace: { a: () => asRaw("[1,\r\n2]") } };
  assertEquals(await rewritten('{"a":0}\n', options), '{"a":[1,2]}\n');
});

Deno.test("a document's end waits for the input's, and whole records come before a fault", async () => {
  for (const chunks of [(text) => text, (text) => split(text, 1)]) {
    assertEquals((await failure(chunks('{"a":1} x'))).text, '{"a":1');
    assertEquals((await failure(chunks("123 x"), { indent: 0 })).text, "");
    assertEquals((await failure(chunks("[] x"), { replace: { $: () => 12 } })).text, "");
    const { text, error } = await failure(chunks("1\n[2]\n345 x\n"), { multipleValues: "lines" });
    assertEquals([text, error.name, error.line], ["1\n[2]\n", JsonSyntaxError.name, 3]);
  }
});

Deno.test("the stream is lazy, gives what it has while its source waits, and cancels it once", async () => {
  const source = probeSource([encode('[{"a":1,"b":2},')], "hang");
  const reader = rewriteStream(source.stream, { omit: ["*.a"] }).getReader();
  await turn();
  assertEquals(source.pulls, 0);
  assertEquals(decode((await reader.read()).value), '[{"b":2}');
  const pending = reader.read();
  await reader.cancel("enough");
  assertEquals([(await pending).done, source.cancels], [true, ["enough"]]);
});

Deno.test("a slow consumer slows the source", async () => {
  const source = probeSource([encode("["), ...Array(100).fill(encode("1,".repeat(20_000)))]);
  const reader = rewriteStream(source.stream, { indent: 1 }).getReader();
  await reader.read();
  await reader.read();
  await turn();
  assert(source.pulls <= 4, `${source.pulls} pulls`);
  await reader.cancel();
});

Deno.test("an abort or a throw ends a replacement that waits, and cancels every source", async () => {
  const reason = new Error("stop");
  const inner = probeSource([], "hang");
  for (const replacement of [() => gate().promise, () => asBase64(inner.stream)]) {
    const source = probeSource([encode("[1,")], "hang");
    const { signal, abort, listeners } = probeSignal();
    const text = toText(rewriteStream(source.stream, { signal, replace: { "*": replacement } }));
    await turn();
    abort(reason);
    assertStrictEquals(await rejection(text), reason);
    assertEquals([source.cancels, listeners.size], [[reason], 0]);
  }
  assertEquals(inner.cancels, [reason]);

  const source = probeSource([encode("[1,")], "hang");
  const replace = { "*": () => Promise.reject(reason) };
  assertStrictEquals(await rejection(toText(rewriteStream(source.stream, { replace }))), reason);
  assertEquals(source.cancels, [reason]);
});

Deno.test("a new value that is never written has its sources cancelled", async () => {
  for (const option of ["replace", "converters"]) {
    for (const comesFirst of [true, false]) {
      const inner = probeSource([], "hang");
      const { promise, open } = gate();
      const handler = async (reader) => {
        await reader.skip?.();
        await promise;
        return { file: asBase64(inner.stream) };
      };
      const reader = rewriteStream("[1]", { [option]: { "$[0]": handler } }).getReader();
      await withClock(10, () => reader.read());
      await turn();
      if (!comesFirst) await reader.cancel("enough");
      open();
      await turn();
      await reader.cancel("enough");
      await turn();
      assertEquals(inner.cancels, ["enough"]);
    }
  }
});

Deno.test("new values inside a value that is being replaced are all cancelled", async () => {
  const fail = () => Promise.reject(new Error("no"));
  for (const [end, outer] of [[',"z":oops', (value) => value], ["}}", fail]]) {
    const files = [];
    const attach = () => asBase64(files[files.push(probeSource([], "hang")) - 1].stream);
    const replace = { "$..x": attach, "$.a.b": (b) => b, "$.a.y": attach, "$.a": outer };
    const json = `{"a":{"x":1,"b":{"x":2},"c":{"x":3},"y":4${end}`;
    const error = await rejection(toText(rewriteStream(json, { replace })));
    await turn();
    assertEquals(files.map(({ cancels }) => cancels), Array(4).fill([error]));
  }
});

Deno.test("a long rewrite from memory gives way to the event loop", async () => {
  const json = JSON.stringify(Array(40_000).fill({ a: 1, b: 2 }));
  for (const options of [{}, { indent: 1 }, { omit: ["$..*"] }, { replace: { "*.a": () => 0 } }]) {
    assert(await givesWay(() => toBytes(rewriteStream(json, options))));
  }
});

Deno.test("replacements give way between calls, however little input they take", async () => {
  for (const [json, multipleValues] of [[`[${Array(2000).fill(0)}]`], ["[0]".repeat(2000), true]]) {
    let calls = 0;
    const replace = { "[*]": () => ++calls };
    const seen = turn().then(() => calls);
    await givesWay(() => toBytes(rewriteStream(json, { replace, multipleValues })));
    assert(await seen < 2000);
  }
});

Deno.test("a bad option is refused before the source is touched", () => {
  const { stream } = probeSource([]);
  for (const options of [{ indent: "x" }, { newline: "\r" }, { escape: "all" }, { omit: ["$"] }]) {
    assertThrows(() => rewriteStream(stream, options));
  }
  assert(!stream.locked);
});

Deno.test("with onError, bad records are reported and left out", async () => {
  const lines = [];
  const options = { multipleValues: "lines", omit: ["p"], onError: (_, at) => lines.push(at.line) };
  assertEquals(await rewritten('{"a": 1}\n{"p":2,\n{"p":3}\n', options), '{"a": 1}\n{}\n');
  assertEquals(lines, [2, 2]);
  assertEquals(await rewritten(" [1] ", { onError: options.onError }), " [1] ");
});
