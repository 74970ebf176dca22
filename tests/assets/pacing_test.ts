/** Every source and sink here is always ready, so only Sluice can let the event loop turn. */
import { assert, assertEquals } from "@std/assert";
import { clearImmediate, setImmediate } from "node:timers";
import { AssetClient, AssetCodec, AssetServer, bytesKind, Pipe, textKind } from "../../mod.ts";
import { noise } from "../support/bytes.ts";
import { withClock } from "../support/clock.ts";
import { probeSink } from "../support/probes.ts";
import {
  answer,
  asset,
  cancel,
  drain,
  end,
  frame,
  hello,
  join,
  outline,
  request,
  sum,
  want,
} from "./oracle.ts";

const codec = new AssetCodec({ text: textKind, bytes: bytesKind });
const COUNT = 4000;
const values = Array.from({ length: COUNT }, (_, i) => `text ${i}`);
const sums = values.map((value) => sum("text", value));
const stream = answer(...values.map((value) => asset("text", value)));
const manySums = Array.from({ length: 40_000 }, (_, i) => i.toString(16).padStart(64, "0"));
const huge = noise(6_000_000);
const repeated = (bytes, count) => join(...new Array(count).fill(bytes));

/** Whether the event loop turned before `job` ended, by a clock that stands still as workerd's does. */
function letsLoopTurn(job: () => Promise<unknown>) {
  return withClock(0, async () => {
    let hasTurned = false;
    const immediate = setImmediate(() => hasTurned = true);
    await job();
    clearImmediate(immediate);
    return hasTurned;
  });
}

async function serve(readable, find = () => {}) {
  const sink = probeSink();
  await new AssetServer(codec, find).serve({ readable: [readable], writable: sink.stream });
  return outline(sink.bytes());
}

/** A client whose server has already said all of `bytes`. */
const clientOf = (bytes, options?) =>
  new AssetClient(codec, { readable: [bytes], writable: probeSink().stream }, options);

const LONG_JOBS = {
  async "decoding many small assets"() {
    const { got } = await drain(codec.decode(stream));
    assertEquals(got.map((one) => one.value), values);
  },
  async "encoding many small assets"() {
    const { got } = await drain(codec.encode(values.map((value) => ({ kind: "text", value }))));
    assertEquals(join(...got), stream);
  },
  async "the checksum of one huge asset"() {
    assertEquals(await codec.checksum({ kind: "bytes", value: huge }), sum("bytes", huge));
  },
  async "a search whose every asset is refused"() {
    const said = await serve(request(sums[0]), async (_wanted, found) => {
      for (let i = 0; i < COUNT; i++) await found({ kind: "text", value: 1 }).catch(() => {});
    });
    assertEquals(said, "H E");
  },
  async "reading one long want frame"() {
    let asked;
    await serve(request(...manySums), (wanted) => void (asked = [...wanted]));
    assertEquals(asked, manySums);
  },
  async "reading many empty want frames"() {
    assertEquals(await serve(join(hello, repeated(want(), COUNT), end(COUNT))), "H E");
  },
  async "serving many small requests"() {
    assertEquals(await serve(repeated(request(sums[0]), 500)), "H E ".repeat(500).trim());
  },
  async "refusing many small requests"() {
    assertEquals(await serve(repeated(join(hello, end(1)), 500)), "H X1 ".repeat(500).trim());
  },
  async "passing over cancel frames"() {
    assertEquals(await serve(repeated(cancel, COUNT)), "");
  },
  async "passing over the rest of a refused request"() {
    assertEquals(await serve(join(hello, repeated(frame("?"), COUNT))), "H X1");
  },
  async "getting many small assets"() {
    assertEquals((await drain(clientOf(stream).get(sums))).got.length, COUNT);
  },
  async "passing over an answer that was left"() {
    const client = clientOf(join(stream, answer(asset("text", "last"))));
    for await (const _ of client.get(sums)) break;
    assertEquals((await client.get([sum("text", "last")]).next()).value.value, "last");
  },
  async "asking for many checksums"() {
    assertEquals((await drain(clientOf(answer()).get(manySums))).error.missing, manySums);
  },
  async "a get that takes many requests"() {
    const asked = sums.slice(0, 500);
    const client = clientOf(repeated(answer(), 500), { maxWanted: 1 });
    assertEquals((await drain(client.get(asked))).error.missing, asked);
  },
};

for (const [name, job] of Object.entries(LONG_JOBS)) {
  Deno.test(`${name} lets the event loop turn`, async () => assert(await letsLoopTurn(job)));
}

Deno.test("a small exchange takes no turn", async () => {
  const { now } = Date;
  Date.now = () => 0;
  try {
    assert(
      !await letsLoopTurn(async () => {
        const [up, down] = [new Pipe(), new Pipe()];
        const server = new AssetServer(codec, (_, found) => found({ kind: "text", value: "a" }));
        server.serve({ readable: up.reader, writable: down.writer });
        const client = new AssetClient(codec, { readable: down.reader, writable: up.writer });
        assertEquals((await drain(client.get([sum("text", "a")]))).got.length, 1);
      }),
    );
  } finally {
    Date.now = now;
  }
});

Deno.test("closing a client ends a get that is giving way", () =>
  withClock(0, async () => {
    const client = clientOf(answer());
    const getting = drain(client.get(manySums));
    await client.close();
    assertEquals((await getting).error.code, "closed");
  }));

Deno.test("a client whose sink is stuck closes while timers are faked", async () => {
  const stuck = probeSink(() => new Promise(() => {}));
  const client = new AssetClient(codec, { readable: new Pipe().reader, writable: stuck.stream });
  const getting = drain(client.get([sums[0]]));
  const { setTimeout } = globalThis;
  globalThis.setTimeout = () => 0;
  const closing = client.close();
  globalThis.setTimeout = setTimeout;
  await closing;
  assertEquals((await getting).error.code, "closed");
});
