import { jsonResponse } from "@sluice/sluice";
import { assertEquals, assertRejects } from "@std/assert";
import { readPayments, Statement } from "../../examples/custom_converter.ts";
import { serve } from "../http/loopback.ts";
import { toArray } from "../support/bytes.ts";

const payments = [
  { at: new Date("2024-02-29T10:00:00Z"), cents: 2n ** 53n + 1n },
  { at: new Date("2024-03-01T00:00:00Z"), cents: -2n },
];

Deno.test("a statement writes itself with its total, and its payments read back", async () => {
  async function* lookUp() {
    yield* payments;
  }
  await using server = await serve(() => jsonResponse(new Statement("A-1", lookUp())));
  assertEquals(
    await (await fetch(server.url)).text(),
    '{"account":"A-1","payments":[{"at":"2024-02-29T10:00:00.000Z","cents":9007199254740993},' +
      '{"at":"2024-03-01T00:00:00.000Z","cents":-2}],"total":9007199254740991}',
  );
  assertEquals(await toArray(readPayments(await fetch(server.url))), payments);
});

Deno.test("a payment with an impossible date is refused by its place", async () => {
  const json = '{"payments":[{"at":"2023-02-30T00:00:00Z","cents":1}]}';
  await assertRejects(() => toArray(readPayments(json)), Error, "/payments/0/at");
});
