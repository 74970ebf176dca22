import { assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { JsonSchemaError, parseItems, parsePartial, PipeReader } from "../../../../mod.ts";
import { decode, split, toArray } from "../../../support/bytes.ts";
import { rejection } from "../../../support/probes.ts";

const LINES = { multipleValues: true, preventCancel: true };
const restOf = async (reader: PipeReader) => decode((await reader.read({ min: 999 })).buffer);

for (const size of [1, 99]) {
  const name = `with preventCancel and chunks of ${size},`;

  Deno.test(`${name} what follows the last item stays in a supplied reader`, async () => {
    const reader = PipeReader.from(split('{"a":1}\n{"b":2}\n\xffrest', size));
    for await (const _ of parseItems(reader, "$", LINES)) break;
    assertEquals(await restOf(reader), '\n{"b":2}\n\xffrest');
  });

  Deno.test(`${name} a signal leaves the items that were not delivered`, async () => {
    const reader = PipeReader.from(split("[1]\n[2]\n[3]\n", size));
    const controller = new AbortController();
    const items = parseItems(reader, "$", { ...LINES, signal: controller.signal });
    assertEquals((await items.next()).value, [1]);
    controller.abort("enough");
    assertEquals(await rejection(items.next()), "enough");
    assertEquals(await restOf(reader), "\n[2]\n[3]\n");
  });

  Deno.test(`${name} an item that fails its schema leaves those after it`, async () => {
    const reader = PipeReader.from(split('[1]\n["2"]\n[3]\n', size));
    const items = parseItems(reader, "$", { ...LINES, schema: z.array(z.number()) });
    await assertRejects(() => toArray(items), JsonSchemaError);
    assertEquals(await restOf(reader), "\n[3]\n");
  });

  Deno.test(`${name} parsePartial leaves the roots that it has not shown`, async () => {
    const reader = PipeReader.from(split("[1]\n[2]\n[3]\n", size));
    for await (const value of parsePartial(reader, LINES)) if (value.length === 1) break;
    assertEquals(await restOf(reader), "\n[2]\n[3]\n");
  });
}

Deno.test("with preventCancel, transcoded input gives back no bytes in the wrong encoding", async () => {
  const utf16 = Uint16Array.from("[1]\n[2]\n", (char) => char.charCodeAt(0));
  const reader = PipeReader.from(utf16);
  for await (const _ of parseItems(reader, "$", LINES)) break;
  assertEquals(await restOf(reader), "");
});
