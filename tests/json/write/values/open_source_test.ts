import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import {
  asBase64,
  asDataUrl,
  asEntries,
  asHex,
  asLines,
  asRaw,
  asText,
  jsonLength,
  stringifyStream,
} from "../../../../mod.ts";
import { encode, toText } from "../../../support/bytes.ts";
import { written } from "../../../support/json.ts";
import { gate, probeSource, rejection, turn } from "../../../support/probes.ts";

const boom = new Error("boom");
const stringify = (value, options?) => toText(stringifyStream(value, options));

Deno.test("every as… function takes a function, and calls it each time that it is written", async () => {
  for (const later of [(source) => source, (source) => Promise.resolve(source)]) {
    const opens = (...chunks) => () => later(probeSource(chunks).stream);
    const value = asLines(opens(
      asBase64(opens(encode("hi"))),
      asHex(opens("hi")),
      asDataUrl(() => later(new Blob(["hi"], { type: "image/png" }))),
      asDataUrl(opens("hi"), { type: "a/b" }),
      asText(opens("h", "i")),
      asRaw(opens("[1", "]")),
      asEntries(opens(["a", 1])),
    ));
    const expected =
      '"aGk="\n"6869"\n"data:image/png;base64,aGk="\n"data:a/b;base64,aGk="\n"hi"\n[1]\n{"a":1}\n';
    assertEquals([await stringify(value), await stringify(value)], [expected, expected]);
  }
});

Deno.test("a function is called only once the source before it has ended", async () => {
  const events: string[] = [];
  const file = (name: string) =>
    asText(() => {
      events.push(`open ${name}`);
      return (async function* () {
        yield await turn().then(() => name);
        events.push(`end ${name}`);
      })();
    });
  const stream = stringifyStream([file("a"), file("b")]);
  await turn();
  assertEquals(events, []);
  assertEquals(await toText(stream), '["a","b"]');
  assertEquals(events, ["open a", "end a", "open b", "end b"]);
});

Deno.test("a function that fails or opens no source fails the document, and none after it is called", async () => {
  let calls = 0;
  const after = asText(() => (calls++, ""));
  const throws = () => {
    throw boom;
  };
  for (const open of [throws, () => Promise.reject(boom)]) {
    assertStrictEquals(await rejection(stringify([asHex(open), after])), boom);
  }
  for (const wrap of [asHex, asLines, asEntries]) {
    for (const open of [() => {}, () => Promise.resolve(7), () => () => "a"]) {
      await assertRejects(() => stringify([wrap(open), after]), TypeError, "$[0] opened no source");
    }
  }
  assertEquals(calls, 0);
});

Deno.test("what a function opened is cancelled once, even if it opens after the cancel", async () => {
  for (const wrap of [asText, asLines, asEntries]) {
    for (const [isLate, preventCancel] of [[false, false], [true, false], [true, true]]) {
      const source = probeSource([], "hang");
      const opening = gate();
      const value = wrap(() => opening.promise, { preventCancel });
      const reader = stringifyStream(value).getReader();
      reader.read();
      if (!isLate) opening.open(source.stream);
      await turn();
      await reader.cancel(boom);
      opening.open(source.stream);
      await turn();
      assertEquals([source.cancels, source.stream.locked], [preventCancel ? [] : [boom], false]);
    }
  }
});

Deno.test("an opened response that is not ok is refused, and its body is cancelled", async () => {
  const body = probeSource([encode("gone")], "hang");
  const value = asBase64(() => new Response(body.stream, { status: 404 }));
  await assertRejects(() => stringify(value), TypeError, "404");
  await turn();
  assertEquals(body.cancels.length, 1);
});

Deno.test("a function that gives the same stream again is an error, and not an empty value", async () => {
  const { stream } = probeSource(["a"]);
  const value = asText(() => stream);
  assertEquals(await stringify(value), '"a"');
  await assertRejects(() => stringify(value), TypeError, "already");
});

Deno.test("value() takes what opens in memory, and refuses and stops what would wait", async () => {
  const source = probeSource([]);
  const text = written((json) => {
    json.beginArray().value(asHex(() => "a"));
    assertThrows(() => json.value(asHex(() => source.stream)), TypeError, "use write()");
    json.endArray();
  });
  await turn();
  assertEquals([text, source.cancels.length], ['["61"]', 1]);
});

Deno.test("jsonLength calls no function, and knows the length from size", async () => {
  let calls = 0;
  const open = () => (calls++, new Blob(["abcd"], { type: "a/b" }));
  const known = [asBase64(open, { size: 4 }), asDataUrl(open, { size: 4, type: "c/d" })];
  const length = await jsonLength(known);
  for (const value of [asBase64(open), asText(open), asDataUrl(open, { size: 4 }), asLines(open)]) {
    assertEquals(await jsonLength(value), undefined);
  }
  assert(calls === 0);
  assertEquals(length, (await stringify(known)).length);
});
