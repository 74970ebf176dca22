import { assertEquals, assertRejects } from "@std/assert";
import { resolveMember, stringifyAt } from "../../../../src/json/write/internal.ts";

const textAt = (value, path) => new Response(stringifyAt(value, {}, path)).text();

Deno.test("a member's toJSON gets its key, is called once, and can drop the member", async () => {
  const inner = { a: 1, toJSON: undefined };
  const twice = { toJSON: (key) => ({ key, inner, toJSON: () => "again" }) };
  assertEquals(
    `{"k":${await textAt(resolveMember(twice, "k"), ["k"])}}`,
    JSON.stringify({ k: twice }),
  );
  for (const dropped of [undefined, Symbol(), () => 1]) {
    assertEquals(resolveMember(dropped, "k"), undefined);
    assertEquals(resolveMember({ toJSON: () => dropped }, "k"), undefined);
  }
  assertEquals(await textAt(Promise.resolve({ toJSON: (key) => key }), ["rows", 3]), '"3"');
});

Deno.test("an error in a placed value names its place in the larger document", async () => {
  const cycle = { list: [] };
  cycle.list.push(cycle);
  await assertRejects(() => textAt(cycle, ["rows", 3]), TypeError, "$.rows[3].list[0] contains");
});
