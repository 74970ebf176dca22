/** It reads over 4 GiB, which is too slow for the main suite. */
import { jsonRequest, localFile } from "@sluice/sluice";
import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { appendFileSync, truncateSync, writeFileSync } from "node:fs";
import { sceneTest } from "../../../tests/io/scene.ts";

sceneTest("a localFile past 4 GiB is sent to its last byte", {}, async (scene) => {
  const size = 2 ** 32 + 3002;
  const path = scene.path();
  writeFileSync(path, "");
  truncateSync(path, size - 9);
  appendFileSync(path, "the tail.");
  const { body, headers } = await jsonRequest([localFile(path)]);
  let length = 0;
  let tail = Buffer.alloc(0);
  for await (const chunk of body) {
    length += chunk.length;
    tail = Buffer.concat([tail, chunk.subarray(-14)]).subarray(-14);
  }
  assertEquals(
    [length, headers.get("content-length"), tail.toString()],
    [size / 3 * 4 + 4, String(length), `${btoa("the tail.")}"]`],
  );
});
