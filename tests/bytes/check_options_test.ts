import { assertThrows } from "@std/assert";
import { checkOptions } from "../../src/bytes/check_options.ts";

const NAMES = ["omit", "maxBytes", "replace", "signal", "preventCancel"];

Deno.test("a key that is one edit or letter case from an option is refused, with its name", () => {
  const typos = { omit: ["ommit", "omt", "emit", "oimt", "Omit", "omits"], maxBytes: ["maxbytes"] };
  for (const [name, keys] of Object.entries(typos)) {
    for (const key of keys) {
      assertThrows(() => checkOptions({ [key]: 1 }, NAMES), TypeError, `did you mean "${name}"`);
    }
  }
});

Deno.test("other keys, and a lookalike of an option that is set, do not hide a typo", () => {
  const harmless = {
    method: "GET",
    omitted: 1,
    replacer: 1,
    omit: [],
    ommit: [],
    signals: undefined,
  };
  checkOptions(harmless, NAMES);
  assertThrows(() => checkOptions({ ...harmless, maxByte: 1 }, NAMES), TypeError, '"maxByte"');
});

Deno.test("a signal must be a signal, and a switch must not be text", () => {
  const controller = new AbortController();
  checkOptions({ signal: controller.signal, preventCancel: true }, NAMES);
  assertThrows(() => checkOptions({ signal: controller }, NAMES), TypeError, "AbortSignal");
  assertThrows(() => checkOptions({ preventCancel: "false" }, NAMES), TypeError, "true or false");
});
