import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { copyDocument } from "../../../src/json/rewrite/copy_document.ts";
import { copyMatches } from "../../../src/json/rewrite/copy_matches.ts";
import { anySizes, SEEDED } from "../../support/arbitraries.ts";
import { concat, decode, encode, split } from "../../support/bytes.ts";
import { probeSource, rejection } from "../../support/probes.ts";
import { anyDocument, anyPath, anyRules, entriesOf } from "../../support/rules_oracle.ts";

async function copied(source, path: string, options = {}) {
  const chunks = [];
  const write = (bytes) => void chunks.push(bytes.slice());
  const end = await copyMatches(source, path, { indent: 0, after: "\n", ...options }, write)
    .then((count) => ({ count }), (error) => ({ error }));
  return { text: decode(concat(chunks)), ...end };
}

Deno.test("the matches are those of a plain implementation, under rules and in any chunks", async () => {
  const anyQuery = anyPath.chain((path) => fc.tuple(fc.constant(path), anyRules(path)));
  await fc.assert(
    fc.asyncProperty(
      anyDocument,
      anyQuery,
      anySizes,
      async (json, [path, { pick, omit }], sizes) => {
        const chunks = split(encode(json), ...sizes);
        const values = entriesOf(JSON.parse(json), path, { pick, omit }).map(({ value }) => value);
        const { text, count, error } = await copied(chunks, path, { pick, omit });
        assertEquals(error, undefined);
        const lines = text.split("\n").slice(0, -1);
        assertEquals(JSON.stringify(lines.map((line) => JSON.parse(line))), JSON.stringify(values));
        assertEquals(count, values.length);
        assertEquals(await copied(chunks, path, { isCounting: true }), { text: "", count });
      },
    ),
    SEEDED,
  );
});

Deno.test("strings come as their text or their bytes, and other values as JSON", async () => {
  const json = split(encode('["a\\n😀\\ud83d\\ude00", {"b": "c"}]'), 1);
  assertEquals((await copied(json, "$[*]", { strings: "text" })).text, 'a\n😀😀\n{"b":"c"}\n');
  const options = { strings: "base64", after: "" };
  const { text, error } = await copied(split('["aGk=", ["aG","8="], 7]', 1), "$[*]", options);
  assertEquals(text, "hiho");
  assertMatch(error.message, /Expected a string of base64.*\/2/);
});

Deno.test("a limit stops the reading, and cancels the source", async () => {
  const source = probeSource([encode("[1, 2, ")], "hang");
  const options = { limit: 2, first: "[", between: ",", after: "" };
  assertEquals(await copied(source.stream, "$[*]", options), { text: "[1,2", count: 2 });
  assertEquals(source.cancels.length, 1);
});

Deno.test("a match that a fault cuts is not written", async () => {
  const { text, error } = await copied(split('[{"a":1},{"a":2,', 1), "$[*]");
  assertEquals([text, error.name], ['{"a":1}\n', "JsonSyntaxError"]);
});

Deno.test("bad records, and those that lack what is required, are reported and passed over", async () => {
  const json = '{"a": 1}\n{"a":\n{"b": 3}\n{"a": 4}';
  const lines = [], chunks = [];
  const options = { multipleValues: "lines", onError: (_, { line }) => lines.push(line) };
  assertEquals(
    (await copied(split(json, 1), "$.a", { ...options, required: true })).text,
    "1\n4\n",
  );
  await copyDocument(json, options).writeTo((bytes) => void chunks.push(bytes.slice()));
  assertEquals(decode(concat(chunks)), '{"a": 1}\n{"b": 3}\n{"a": 4}\n');
  assertEquals(lines, [2, 3, 2]);
});

Deno.test("a failure to write cancels the source", async () => {
  const source = probeSource([encode("[1, 2, ")], "hang");
  const reason = new Error("full");
  const copy = copyMatches(source.stream, "$[*]", {}, () => Promise.reject(reason));
  assert(await rejection(copy) === reason);
  assertEquals(source.cancels, [reason]);
});

Deno.test("matches can be filtered, labelled with their paths and formatted", async () => {
  const json = '{"a":{"n":1,"a":{"n":2}},"b":[{"a":{"n":0}}]}';
  const label = (path) => path.join("/") + " ";
  const format = (nodes, node) => nodes.textOf(nodes.firstChild(node));
  for (const source of [json, split(json, 1)]) {
    const options = { where: "@.n > 0", label };
    const { text } = await copied(source, "$..a", options);
    assertEquals(text, 'a {"n":1,"a":{"n":2}}\na/a {"n":2}\n');
    assertEquals((await copied(source, "$..a", { ...options, format })).text, "a 1\na/a 2\n");
  }
});

Deno.test("a rule that may drop a part of an array of base64 is refused, not ignored", async () => {
  const decoded = (rules) => copied('["aGkh","Ynll"]', "$", { strings: "base64", ...rules });
  assertMatch((await decoded({ omit: ["[1]"] })).error.message, /^Cannot pick or omit/);
  assertMatch((await decoded({ pick: ["a"] })).error.message, /^Cannot pick or omit/);
  assertEquals((await decoded({ omit: ["..pin"] })).text, "hi!bye\n");
});
