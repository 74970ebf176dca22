import { assertEquals, assertRejects } from "@std/assert";
import { rewriteStream } from "../../../mod.ts";
import { toText } from "../../support/bytes.ts";
import { rewritten } from "./rewritten.ts";

const WAYS = [
  (path, value) => ({ replace: { [path]: () => value } }),
  (path, value) => ({ replace: { [path]: () => Promise.resolve(value) } }),
  (path, value) => ({ converters: { [path]: (reader) => reader.skip().then(() => value) } }),
  (path, value) => ({ set: { [path]: value } }),
];

Deno.test("a new value's toJSON gets its own key, and can drop the member", async () => {
  for (const way of WAYS) {
    const value = { toJSON: (key) => key === "b" || key === "1" ? undefined : key };
    assertEquals(await rewritten('{"a":0,"b":0}', way("*", value)), '{"a":"a"}');
    assertEquals(await rewritten("[0,0]", way("*", value)), '["0",null]');
  }
});

Deno.test("an error in a new value names its place in the document", async () => {
  const cycle = {};
  cycle.self = cycle;
  for (const way of WAYS) {
    const stream = rewriteStream('{"a":[0]}', way("a[0]", cycle));
    await assertRejects(() => toText(stream), TypeError, "$.a[0].self");
  }
});
