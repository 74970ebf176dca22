import { asBase64, asLines, asRaw, asText, Attachments } from "@sluice/sluice";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { concat, encode, noise } from "../../support/bytes.ts";
import { probeSource } from "../../support/probes.ts";
import { JSON_TYPE, post, spy, URL_UNUSED } from "./calls.ts";

function formWith(value: string | Blob) {
  const form = new FormData();
  form.set("file", value);
  return form;
}

const withBody = (body, headers?) => [URL_UNUSED, { method: "POST", body, headers }];
const MISPLACED = {
  "a URL": [(p) => [`${URL_UNUSED}?file=${p}`], "a URL"],
  "a header": [(p) => [URL_UNUSED, { headers: { "x-file": p } }], "the header x-file"],
  "plain text": [(p) => withBody(`Here: "${p}"`), "not JSON"],
  "broken JSON": [(p) => withBody(`{"a":"${p}"`, JSON_TYPE), "not JSON"],
  "JSON, outside a string": [(p) => withBody(`{"a":${p}}`, JSON_TYPE), "not JSON"],
  "an escape": [(p) => withBody(`"\\${p}"`, JSON_TYPE), "not JSON"],
  "bad UTF-8": [(p) => withBody(concat([encode(`"${p}`), Uint8Array.of(255, 34)])), "not JSON"],
  "URLSearchParams": [(p) => withBody(new URLSearchParams({ p })), "a form"],
  "FormData": [(p) => withBody(formWith(p)), "a form"],
  "a file in FormData": [(p) => withBody(formWith(new Blob([`"${p}"`]))), "a form"],
  "a Request with a form": [(p) => [new Request(...withBody(formWith(p)))], "not JSON"],
};

for (const [name, [toArguments, words]] of Object.entries(MISPLACED)) {
  Deno.test(`a placeholder in ${name} fails before anything is sent`, async () => {
    const inner = spy();
    using files = new Attachments(inner);
    await assertRejects(() => files.fetch(...toArguments(files.add(noise(9)))), TypeError, words);
    assertEquals(inner.sent, []);
  });
}

Deno.test("a deleted placeholder fails the call, which leaves the others as they were", async () => {
  const inner = spy();
  using files = new Attachments(inner);
  const [kept, dropped] = [probeSource([encode("hi")]), probeSource([encode("no")])];
  const [a, b] = [kept, dropped].map(({ stream }) => files.add(asBase64(stream)));
  assertEquals([files.delete(b), files.delete(b), files.delete("other")], [true, false, false]);
  await assertRejects(() => files.fetch(URL_UNUSED, post([a, b])), TypeError, "deleted");
  assertEquals([inner.sent, kept.cancels.length, dropped.cancels.length], [[], 0, 1]);
  await files.fetch(URL_UNUSED, post([a]));
  assertEquals(inner.sent[0].text, '["aGk="]');
});

Deno.test("disposing closes what was never sent, and ends every placeholder", async () => {
  const inner = spy();
  const files = new Attachments(inner);
  const source = probeSource([noise(1)]);
  const placeholder = files.add(asBase64(source.stream));
  {
    using _ = files;
  }
  assertEquals(source.cancels.length, 1);
  await assertRejects(() => files.fetch(URL_UNUSED, post(placeholder)), TypeError, "disposed");
  assertThrows(() => files.add(noise(1)), TypeError, "disposed");
  assertEquals(inner.sent, []);
});

const ONE_SHOTS = {
  stream: () => asBase64(probeSource([encode("hi")]).stream),
  "stream that is left open": () =>
    asBase64(probeSource([encode("hi")]).stream, { preventCancel: true }),
  generator: () => asBase64(["hi"].values()),
  response: () => asBase64(new Response("hi")),
};

for (const [name, make] of Object.entries(ONE_SHOTS)) {
  Deno.test(`a ${name} is sent once, and refused twice in a body, at once or later`, async () => {
    const inner = spy();
    using files = new Attachments(inner);
    const content = make();
    const [placeholder, twin] = [files.add(content), files.add(content)];
    const send = (value) => files.fetch(URL_UNUSED, post(value));
    await assertRejects(() => send([placeholder, twin]), TypeError, "twice in one body");
    await Promise.all([send(placeholder), assertRejects(() => send(twin), TypeError, "already")]);
    await assertRejects(() => send(placeholder), TypeError, "a function that opens");
    assertEquals(inner.sent.map(({ text }) => text), ['"aGk="']);
  });
}

Deno.test("a placeholder too late in a streamed body is never sent as text", async () => {
  using files = new Attachments(spy());
  const filler = Array(10).fill(new Uint8Array(1 << 20).fill(32));
  const body = ReadableStream.from([...filler, encode(`"${files.add(noise(1))}"`)]);
  const init = { method: "POST", headers: JSON_TYPE, body, duplex: "half" };
  await assertRejects(() => files.fetch(URL_UNUSED, init), TypeError, "late in a streamed body");
});

Deno.test("a fetch that would make text of a stream fails instead", async () => {
  using files = new Attachments({
    fetch: (_, init) => Promise.resolve(new Response(String(init.body))),
  });
  const send = () => files.fetch(URL_UNUSED, post(files.add(noise(1))));
  await assertRejects(send, TypeError, "can't send a stream");
});

Deno.test("what can't stand inside a string is refused as an attachment", () => {
  using files = new Attachments();
  const wrong = ["photo.png", new ReadableStream(), asRaw("1"), asLines([]), {}, null, undefined];
  for (const content of wrong) assertThrows(() => files.add(content), TypeError, "asBase64");
  assertThrows(() => files.add(Promise.resolve(asText(""))), TypeError, "await it");
  assertThrows(() => new Attachments({ fetch: 1 }), TypeError, "fetch must be a function");
  assertThrows(() => new Attachments({ onProgress: 1 }), TypeError, "onProgress must be");
});

Deno.test("a mistyped option of Attachments is refused", () => {
  assertThrows(() => new Attachments({ onprogress() {} }), TypeError, '"onProgress"');
});
