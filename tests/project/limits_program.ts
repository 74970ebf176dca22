/** Feeds an endless input to one limit at its default, and prints what stopped it, and when. */
import * as sluice from "../../mod.ts";

let fed = 0;
function* endless(start: string | Uint8Array, unit: string | Uint8Array) {
  for (yield start;; fed += unit.length) yield unit;
}
const many = (text: string) => new TextEncoder().encode(text.repeat(65536 / text.length));
const hello = Uint8Array.of(8, 0, 0, 0, ...new TextEncoder().encode("HSLUICE"), 1);
const codec = new sluice.AssetCodec({ bytes: sluice.bytesKind });

const attempts = [
  () => sluice.parseValue(endless("", many("["))),
  () => sluice.parseValue(endless("", many("1"))),
  () => sluice.parseValue(endless('"', many("a"))),
  () => sluice.parseValue(endless("[", many("1,"))),
  () => new sluice.JsonReader(endless('"', many("a"))).next(),
  () =>
    new Response(sluice.stringifyStream(function deeper(): unknown {
      return { toJSON: () => [deeper()] };
    }())).text(),
  () => new Response(sluice.stringifyStream(sluice.asRaw(endless("", many("["))))).text(),
  async () => {
    const reader = sluice.PipeReader.from(endless("", many("a")));
    for (;;) reader.advance(0, (await reader.read()).buffer.length);
  },
  () => new sluice.FrameReader(endless("", many("a"))).read(),
  () => codec.decode(endless(hello, many("A"))).next(),
  async () => {
    const want = Uint8Array.of(1, 4, 0, 0, 87, ...new Uint8Array(1024));
    const server = new sluice.AssetServer(codec, () => Promise.resolve());
    const body = ReadableStream.from(endless(hello, want));
    const response = await server.fetch(new Request("http://localhost/", { method: "POST", body }));
    throw { option: `${response.status} ${/maxWanted/.exec(await response.text())}` };
  },
];

const error = await attempts[Number(Deno.args[0])]().then(() => undefined, (error) => error);
console.log(JSON.stringify([error?.option ?? String(error), Math.round(fed / 2 ** 20)]));
