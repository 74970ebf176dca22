import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { runInNewContext } from "node:vm";
import {
  asBase64,
  asDataUrl,
  asEntries,
  asHex,
  asLines,
  asRaw,
  asText,
  ByteBuffer,
  jsonLength,
  JsonWriter,
  stringifyStream,
  writeJson,
} from "../../../../mod.ts";
import { decode, encode, toText } from "../../../support/bytes.ts";
import { gate, probeSource, rejection, turn } from "../../../support/probes.ts";

const boom = new Error("boom");
const stringify = (value, options?) => toText(stringifyStream(value, options));

Deno.test("what an as… function gives refuses to become a string, and says what to use", () => {
  for (const wrap of [asBase64, asHex, asDataUrl, asText, asRaw, asLines, asEntries]) {
    const value = wrap([]);
    for (const coerce of [(v) => `${v}`, (v) => "" + v, String, (v) => [v].join(), encodeURI]) {
      const { message } = assertThrows(() => coerce(value), TypeError, "asDataUrl");
      assert(message.includes("Attachments"));
    }
    assertThrows(() => JSON.stringify({ value }), TypeError, "Attachments");
  }
});

Deno.test("a subclass of Date is written by its own method wherever it stands", async () => {
  class Stamp extends Date {
    [writeJson](json) {
      json.number(this.getTime());
    }
  }
  class Exact extends Date {
    override toISOString() {
      return 5n;
    }
  }
  assertEquals(await stringify(new Stamp(5)), "5");
  for (const date of [new Stamp(5), new Exact(0)]) {
    assertEquals(await stringify([0, { date }, [date]]), '[0,{"date":5},[5]]');
  }
});

Deno.test("a box is told by what it holds, and not by its tag, its methods or its realm", async () => {
  const tagged = (tag: string) => ({ [Symbol.toStringTag]: tag });
  const values = [
    ...["String", "Number", "Boolean", "BigInt", "Promise", "Map"].flatMap((tag) => [
      Object.assign(Object.create(tagged(tag)), { a: 1 }),
      Object.assign(Object.create(tagged(tag)), { valueOf: () => 7 }),
      Object.assign(Object(1), tagged(tag)),
    ]),
    ...["a", false, 1].flatMap((held) => [
      Object.assign(Object(held), { valueOf: () => 7 }),
      Object.assign(Object(held), { valueOf: () => "8", toString: () => 9 }),
      Object.assign(Object(held), { [Symbol.toPrimitive]: (hint) => hint.length }),
    ]),
    Object(Symbol("s")),
    ...runInNewContext("[Object(1), Object('a'), Object(true), new Map([[1, 2]]), new Date(0)]"),
  ];
  for (const replacer of [undefined, (_, member) => member]) {
    for (const value of values) {
      assertEquals(await stringify(value, { replacer }), JSON.stringify(value));
      assertEquals(await stringify([{ value }], { replacer }), JSON.stringify([{ value }]));
    }
  }
  assertEquals(await stringify(Object.assign(Object(1n), { valueOf: () => 7 })), "1");
});

Deno.test("indent and replacer take whatever JSON.stringify takes", async () => {
  const value = { a: [1], 2: {}, b: 3 };
  const foreign = runInNewContext("[Object(3), Object('a')]");
  const indents = [
    false,
    true,
    null,
    {},
    [2],
    NaN,
    -1,
    2.7,
    99,
    Infinity,
    2n,
    " ".repeat(10) + "x",
  ];
  for (const indent of [...indents, Object(2), Object("\t"), Object(true), foreign[0]]) {
    assertEquals(await stringify(value, { indent }), JSON.stringify(value, null, indent));
  }
  for (const replacer of [false, true, 0, "a", {}, new Set(["a"]), [foreign[1], Object(2), null]]) {
    assertEquals(await stringify(value, { replacer }), JSON.stringify(value, replacer));
  }
  assertThrows(() => stringifyStream(value, { indent: Object("--") }), TypeError, "white space");
});

Deno.test("a data URL of any media type is read back by fetch", async () => {
  const types = ["video/webm;codecs=vp8,opus", 'video/mp4; codecs="avc1, mp4a"', "a/b;name=#1"];
  for (const type of types) {
    const stated = new Response("hi", { headers: { "content-type": type } });
    for (const value of [asDataUrl(stated), asDataUrl("hi", { type })]) {
      const response = await fetch(JSON.parse(await stringify(value)));
      assertEquals(await response.text(), "hi");
      assertEquals(response.headers.get("content-type")!.split(";")[0], type.split(";")[0]);
    }
  }
});

Deno.test("a stream of any kind of bytes is refused as a bare value, and one of vectors is not", async () => {
  const { buffer } = encode("hi");
  for (const chunk of [buffer, new DataView(buffer), runInNewContext("new Uint8Array(1)")]) {
    const source = probeSource([chunk]);
    await assertRejects(() => stringify({ a: source.stream }), TypeError, "asBase64()");
    assertEquals(source.cancels.length, 1);
  }
  assertEquals(await stringify([Float32Array.of(1)].values()), '[{"0":1}]');
});

Deno.test("promises and containers of another realm are treated as this realm's", async () => {
  const foreign = (code: string, more = {}) => runInNewContext(code, { boom, ...more });
  const [near, late] = [probeSource([]), probeSource([])];
  const stream = stringifyStream(foreign(
    "({ slow, list: [{ p: Promise.reject(boom) }], o: { near }, p: Promise.resolve({ late }) })",
    { slow: turn().then(turn), near: near.stream, late: late.stream },
  ));
  await turn();
  assertStrictEquals(await rejection(toText(stream)), boom);
  await turn();
  assertEquals([near.cancels, late.cancels], [[boom], [boom]]);

  const sized = asBase64(probeSource([]).stream, { size: 0 });
  assertEquals(await jsonLength([sized, foreign("Promise.resolve([1])")]), 8);
  assertEquals(await jsonLength([sized, foreign("new Promise(() => {})")]), undefined);
});

Deno.test("a thenable that calls itself a promise is asked only once", async () => {
  let runs = 0;
  const query = { [Symbol.toStringTag]: "Promise", then: (resolve) => resolve(++runs) };
  assertEquals([await jsonLength([query]), await stringify([turn(), query])], [
    undefined,
    "[null,1]",
  ]);
});

Deno.test("children that point to their parent, or to something large, are written in linear time", async () => {
  const looksAt = async (count: number, makeChild) => {
    let looks = 0;
    const counted = (array) => new Proxy(array, { get: (to, key) => (looks++, to[key]) });
    const root = { kids: counted([]), shared: counted(Array.from({ length: count }, () => ({}))) };
    for (let i = 0; i < count; i++) root.kids.push(makeChild(root, i));
    const text = await stringify(root, { replacer: ["kids", "p"] });
    assertEquals(JSON.parse(text).kids.length, count);
    return looks;
  };
  const children = [
    (parent, i) => ({ parent, p: Promise.resolve(i) }),
    (parent, i) => ({ shared: parent.shared, p: Promise.resolve(i) }),
    (parent, i) => Promise.resolve({ parent, p: Promise.resolve(i) }),
  ];
  for (const child of children) {
    const [few, many] = [await looksAt(100, child), await looksAt(1000, child)];
    assert(many < few * 20, `${few} looks grew to ${many}`);
  }
});

Deno.test("a promise that a replacer leaves out may reject unheard", async () => {
  const value = { slow: turn().then(turn), omitted: Promise.reject(boom) };
  const json = new JsonWriter(new WritableStream(), { replacer: ["slow"] });
  await json.write(value);
  assertEquals(json.bytesWritten, "{}".length);
});

Deno.test("a row that a generator reuses is guarded each time", async () => {
  const slow = gate();
  function* rows() {
    const row = { slow: turn(), inner: { later: Promise.resolve() } };
    yield row;
    row.slow = slow.promise;
    row.inner.later = Promise.reject(boom);
    turn().then(turn).then(slow.open);
    yield row;
  }
  assertStrictEquals(await rejection(stringify(rows())), boom);
});

Deno.test("a value that was repaired after a failure is written as it is now", () => {
  function writeAgain(circular, repair: () => void): string {
    const buffer = new ByteBuffer();
    const json = new JsonWriter(buffer);
    assertThrows(() => json.value(circular), TypeError, "circular");
    repair();
    buffer.reset();
    json.reset();
    json.value(circular).end();
    return decode(buffer.bytes());
  }
  const array: unknown[] = [1, 2, 3];
  array.push(array);
  assertEquals(writeAgain(array, () => array.length = 1), "[1]");
  const object: Record<string, unknown> = { data: {} };
  object.self = object;
  const repair = () => Object.assign(object, { data: encode("hi"), self: null });
  assertEquals(writeAgain(object, repair), '{"data":"aGk=","self":null}');
});

Deno.test("an array that an earlier item inherited is written as it is now", async () => {
  function* items() {
    const inherited = [1, 2, 3n];
    yield Object.create({ inherited });
    inherited.length = 0;
    yield inherited;
  }
  assertEquals(await stringify(items()), "[{},[]]");
});
