import { JsonSchemaError, JsonSyntaxError } from "@sluice/sluice";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { errorsInLogFile, errorsInOutput } from "../../examples/recipes/queries/docker_log.ts";
import { saveBodies } from "../../examples/recipes/queries/har_bodies.ts";
import { keysOf } from "../../examples/recipes/queries/object_keys.ts";
import { membersOf, membersOfFile } from "../../examples/recipes/queries/parent_field.ts";
import { importRows } from "../../examples/recipes/queries/resume_import.ts";
import { spending } from "../../examples/recipes/queries/several_arrays.ts";
import { splitFile } from "../../examples/recipes/queries/split_file.ts";
import { noise, toArray } from "../support/bytes.ts";
import { scratch } from "./scratch.ts";

Deno.test("two arrays of one document are read in one pass, in either order", async () => {
  const users = [{ id: 1, name: "ann", photo: "…" }, { id: 2, name: "bo" }];
  const orders = [{ userId: 1, cents: 250 }, { userId: 1, cents: 50 }];
  for (const document of [{ users, orders }, { orders, users }]) {
    assertEquals(await spending(Response.json(document)), new Map([["ann", 300], ["bo", 0]]));
  }
  await assertRejects(() => spending(Response.json({ users })), JsonSchemaError, "$.orders[*]");
});

Deno.test("an import that crashes again and again stores each row once", async () => {
  using folder = scratch();
  const file = join(folder.path, "rows.json");
  const rows = Array.from({ length: 3500 }, (_, id) => id % 2 ? id : { id, name: "שלום 😀" });
  writeFileSync(file, "\ufeff" + JSON.stringify({ before: [1], rows, after: [2] }, null, 1));
  const stored = [];
  let offset = 0, crashes = 0;
  const run = () =>
    importRows(file, offset, (batch, end) => {
      stored.push(...batch);
      offset = end;
      return Promise.reject("crash");
    });
  while (await run().then(() => false, (error) => (assertEquals(error, "crash"), true))) crashes++;
  assertEquals(JSON.stringify(stored), JSON.stringify(rows));
  assert(crashes >= 4);
});

Deno.test("a file is split into parts with its numbers exact, and a cut part is not JSON", async () => {
  using folder = scratch();
  const options = { folder: folder.path, size: 2 };
  const parts = () =>
    readdirSync(folder.path).sort().map((name) => readFileSync(join(folder.path, name), "utf8"));
  assertEquals([await splitFile("[]", "$[*]", options), parts()], [0, []]);
  assertEquals([await splitFile("[1,2,3,4]", "$[*]", options), parts()], [2, ["[1,2]", "[3,4]"]]);
  await splitFile('{"rows":[1.10,{"id":9007199254740993},null]}', "$.rows[*]", options);
  assertEquals(parts(), ['[1.10,{"id":9007199254740993}]', "[null]"]);
  await assertRejects(() => splitFile("[1,2,3,", "$[*]", options), JsonSyntaxError);
  assertThrows(() => JSON.parse(parts()[1]), SyntaxError);
});

Deno.test("each body of a HAR file is saved, wherever its encoding stands", async () => {
  using folder = scratch();
  const image = Buffer.from(noise(200_000)), page = Buffer.from('<p title="é">😀</p>\n');
  const contents = [
    { mimeType: "text/html", text: page.toString() },
    { size: 0 },
    { text: image.toString("base64"), encoding: "base64" },
    { text: null },
    { encoding: "base64", text: page.toString("base64") },
  ];
  const entries = contents.map((content, i) => ({
    request: { url: `https://example.com/${i}` },
    response: { status: 200, content },
  }));
  const har = join(folder.path, "trace.har");
  writeFileSync(har, JSON.stringify({ log: { version: "1.2", entries } }));
  const saved = await toArray(saveBodies(har, folder.path));
  assertEquals(saved, [0, 2, 4].map((i) => ({ file: `${i}.body`, url: entries[i].request.url })));
  assertEquals(saved.map(({ file }) => readFileSync(join(folder.path, file))), [page, image, page]);
});

Deno.test("each item gets its parent's field, whether that comes before, after or never", async () => {
  const teams = [
    { name: "a", members: [1, { name: "x" }] },
    { members: [3, 4], name: "b" },
    { members: [5] },
    { name: "empty", members: [] },
    { members: [6], name: "c" },
    { members: [7] },
  ];
  const expected = teams.flatMap(({ name, members }) =>
    members.map((member) => ({ team: name, member }))
  );
  using folder = scratch();
  const file = join(folder.path, "teams.json");
  writeFileSync(file, JSON.stringify({ teams }));
  assertEquals(await toArray(membersOf(Response.json({ teams }))), expected);
  assertEquals(await toArray(membersOfFile(file)), expected);
});

Deno.test("an object's keys are listed in order, and an array is refused", async () => {
  const text = '{"b":{"2":[1],"1":"text","__proto__":null,"é\\n":{"x":1}},"a":[1],"none":{}}';
  assertEquals(await toArray(keysOf(text)), ["b", "a", "none"]);
  assertEquals(await toArray(keysOf(text, "$.b")), ["2", "1", "__proto__", "é\n"]);
  assertEquals(await toArray(keysOf(text, "$.none")), []);
  await assertRejects(() => toArray(keysOf(text, "$.a")), JsonSchemaError, "not an object");
});

const ERRORS = [{ level: "error", message: "é".repeat(20_000) }, { level: "error", code: 7 }];
const PRINTED = [
  "Listening on [::]:80",
  ...[{ level: "info", cause: { level: "error" } }, ...ERRORS].map((line) => JSON.stringify(line)),
];

Deno.test("errors are found behind the prefixes of Docker and Kubernetes", async () => {
  for (const prefix of ["", "2025-01-02T03:04:05.678901234Z ", "web-1  | ", "[pod/web-0/app] "]) {
    const other = [];
    const output = PRINTED.map((line) => `${prefix}${line}\n`).join("");
    assertEquals(await toArray(errorsInOutput(output, (text) => other.push(text))), ERRORS);
    assertEquals(other, [prefix + PRINTED[0]]);
  }
});

Deno.test("errors are found in Docker's log file, where a long line is split", async () => {
  const records = PRINTED.flatMap((line) => `${line}\n`.match(/[^]{1,16384}/g))
    .flatMap((log) => [{ log, stream: "stdout" }, { log: "a warning\n", stream: "stderr" }]);
  const text = records.map((record) => JSON.stringify(record) + "\n").join("");
  for (const file of [text, gzipSync(text)]) {
    const other = [];
    assertEquals(await toArray(errorsInLogFile(file, (text) => other.push(text))), ERRORS);
    assertEquals(other, [PRINTED[0]]);
  }
});
