import { assertEquals } from "@std/assert";
import { parseValue } from "../../../../mod.ts";
import { wholeAndSplit } from "../../../support/bytes.ts";

/** A converter that steps by tokens, and calls `readValue` after each key that is `name`. */
const valuesAfter = (name: string) => async (reader) => {
  const values = [];
  for (let token; (token = await reader.next());) {
    if (token.type === "key" && token.equals(name)) values.push(await reader.readValue());
  }
  return values;
};

Deno.test("a converter that steps by tokens can't read a value that a rule drops", async () => {
  const json = '{"pin":1,"a":{"pin":{"n":2}},"b":[{"pin":3}]}';
  const cases = [
    [{ omit: ["$..pin"] }, [undefined, undefined, undefined]],
    [{ omit: ["a", "b[0]"] }, [1, undefined, undefined]],
    [{ omit: ["..n"] }, [1, {}, 3]],
    [{ pick: ["b"] }, [undefined, undefined, 3]],
    [{ pick: ["a.pin.n"] }, [undefined, { n: 2 }, undefined]],
  ];
  for (const [rules, expected] of cases) {
    for (const source of wholeAndSplit(json, 1)) {
      const converters = { $: valuesAfter("pin") };
      assertEquals(await parseValue(source, { ...rules, converters }), expected);
    }
  }
});
