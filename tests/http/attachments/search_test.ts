import { Attachments } from "@sluice/sluice";
import { assertEquals, assertStrictEquals } from "@std/assert";
import { encode } from "../../support/bytes.ts";
import { rejection } from "../../support/probes.ts";
import { JSON_TYPE, spy, URL_UNUSED } from "./calls.ts";

const boom = new Error("boom");
const streamed = (body, signal?) => ({
  method: "POST",
  headers: JSON_TYPE,
  duplex: "half",
  body,
  signal,
});

/** A stream that gives spaces, calls `onPull` each time, and records why it was cancelled. */
function spaces(onPull) {
  const cancels = [];
  const pull = (controller) => (controller.enqueue(encode(" ")), onPull());
  const cancel = (reason) => void cancels.push(reason);
  return { cancels, stream: new ReadableStream({ pull, cancel }, { highWaterMark: 0 }) };
}

const BODIES = {
  "a stream": (stream) => stream,
  "a Blob that is read as a stream": (stream) => ({
    size: 9,
    type: "",
    slice() {},
    stream: () => stream,
  }),
};

for (const [name, toBody] of Object.entries(BODIES)) {
  Deno.test(`an abort during the search of ${name} cancels it, and sends nothing`, async () => {
    const inner = spy();
    using files = new Attachments(inner);
    files.add(encode("hi"));
    const controller = new AbortController();
    const { stream, cancels } = spaces(() => controller.abort(boom));
    const call = files.fetch(URL_UNUSED, streamed(toBody(stream), controller.signal));
    assertStrictEquals(await rejection(call), boom);
    assertEquals([cancels.length, inner.sent], [1, []]);
  });
}

Deno.test("a stream that fails during the search fails the call", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  files.add(encode("hi"));
  const body = new ReadableStream({ pull: (controller) => controller.error(boom) });
  assertStrictEquals(await rejection(files.fetch(URL_UNUSED, streamed(body))), boom);
  assertEquals(inner.sent, []);
});

Deno.test("a body of strings may be split inside a character or a placeholder", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const text = JSON.stringify(["😀", files.add(encode("hi"))]);
  await files.fetch(URL_UNUSED, streamed(ReadableStream.from(text.split(""))));
  assertEquals(inner.sent[0].text, '["😀","aGk="]');
});
