import { assertEquals, assertRejects } from "@std/assert";
import { AssetCodec, jsonKind, LimitError } from "../../../mod.ts";
import { toArray, toBytes } from "../../support/bytes.ts";
import { answer, asset, drain } from "../oracle.ts";

const codec = new AssetCodec({ json: jsonKind() });

Deno.test("a JSON asset is what JSON.stringify writes and JSON.parse reads", async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, name: `é${id}\n` }));
  for (const value of [null, 0, false, "", "\ud800😀", JSON.parse('{"__proto__":[{}]}'), rows]) {
    const bytes = await toBytes(codec.encode([{ kind: "json", value }]));
    assertEquals(bytes, answer(asset("json", JSON.stringify(value))));
    const decoded = await toArray(codec.decode(bytes));
    assertEquals(decoded.map((one) => JSON.stringify(one.value)), [JSON.stringify(value)]);
  }
});

Deno.test("a JSON asset that is not JSON in UTF-8 is refused", async () => {
  for (const payload of ["", "{", "\ufeff1", [34, 255, 34]]) {
    assertEquals(
      (await drain(codec.decode(answer(asset("json", payload))))).error.code,
      "decode-failed",
    );
  }
});

Deno.test("a value that JSON or the limit can't hold is refused", async () => {
  const cycle = [];
  cycle.push(cycle);
  for (const value of [undefined, cycle, Promise.resolve(1)]) {
    await assertRejects(() => codec.checksum({ kind: "json", value }), TypeError);
  }
  const small = new AssetCodec({ json: jsonKind() }, { maxAssetSize: 4 });
  await assertRejects(
    () => small.checksum({ kind: "json", value: "abc" }),
    LimitError,
    "maxAssetSize",
  );
});
