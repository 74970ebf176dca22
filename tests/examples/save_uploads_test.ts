import { asBase64, jsonRequest } from "@sluice/sluice";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { saveUpload } from "../../examples/save_uploads.ts";
import { serve } from "../http/loopback.ts";
import { noise } from "../support/bytes.ts";
import { gate, probeSource, rejection, turn } from "../support/probes.ts";
import { scratch } from "./scratch.ts";

Deno.test("uploaded files are saved whole, and their names never become paths", async () => {
  using folder = scratch();
  await using server = await serve((request) => saveUpload(request, join(folder.path, "uploads")));
  const value = [{ name: "../../a", data: noise(3_000_001) }, { data: noise(0), name: "empty" }];
  const response = await fetch(server.url, await jsonRequest({ value }));
  const { id, files } = await response.json();
  assertEquals(response.status, 201);
  assertEquals(files, [{ name: "../../a", file: "1.bin" }, { name: "empty", file: "2.bin" }]);

  const saved = join(folder.path, "uploads", id);
  assertEquals(readdirSync(folder.path), ["uploads"]);
  assertEquals(readdirSync(join(saved, "..")), [id]);
  assertEquals(JSON.parse(readFileSync(join(saved, "index.json"), "utf8")), files);
  for (const [index, { file }] of files.entries()) {
    assert(readFileSync(join(saved, file)).equals(value[index].data));
  }
});

const GOOD = '{"name":"a","data":"aGk="}';
const BAD_UPLOADS = {
  "cut off": [`{"value":[${GOOD},{"name":"b","data":"aGk`, "/value/1/data"],
  "bad base64": [`{"value":[${GOOD},{"name":"b","data":"aGk!"}]}`, "base64"],
  "followed by rubbish": [`{"value":[${GOOD}]} x`, "offset 39"],
  "data of another type": ['{"value":[{"name":"a","data":[1]}]}', "must be a base64 string"],
  "without a name": ['{"value":[{"data":"aGk="}]}', "needs a name"],
  "a null file": [`{"value":[${GOOD},null]}`, "needs a name"],
  "data twice": ['{"value":[{"name":"a","data":"aGk=","data":"aGk="}]}', "twice"],
  "of another shape": [`{"files":[${GOOD}]}`, "Expected files"],
  "too many bytes": [`{"value":[{"name":"a","data":"${"A".repeat(136)}"}]}`, "100 bytes"],
  "too many files": [`{"value":[${GOOD},${GOOD},${GOOD}]}`, "2 files"],
  "a huge name": [`{"value":[{"name":"${"a".repeat(66_000)}","data":""}]}`, "maxValueSize"],
};

for (const [name, [body, message]] of Object.entries(BAD_UPLOADS)) {
  Deno.test(`a bad upload is refused and leaves nothing: ${name}`, async () => {
    using folder = scratch();
    const limits = { maxBytes: 100, maxFiles: 2 };
    await using server = await serve((request) => saveUpload(request, folder.path, limits));
    const response = await fetch(server.url, { method: "POST", body });
    assertStringIncludes(await response.text(), message);
    assertEquals([response.status, readdirSync(folder.path)], [400, []]);
  });
}

Deno.test("a client that leaves in the middle of a file leaves nothing", async () => {
  using folder = scratch();
  const handled = gate();
  await using server = await serve((request) =>
    saveUpload(request, folder.path).finally(handled.open)
  );
  const controller = new AbortController();
  const value = [{ name: "a", data: asBase64(probeSource([noise(500_000)], "hang").stream) }];
  const sent = fetch(server.url, await jsonRequest({ value }, { signal: controller.signal }));
  const hasBytes = (name: string) => {
    const file = join(folder.path, name, "1.bin");
    return existsSync(file) && statSync(file).size > 0;
  };
  while (!readdirSync(folder.path).some(hasBytes)) await turn();
  controller.abort();
  await rejection(sent);
  await handled.promise;
  assertEquals(readdirSync(folder.path), []);
});
