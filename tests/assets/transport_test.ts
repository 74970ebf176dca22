import { assert, assertEquals } from "@std/assert";
import { AssetClient } from "../../mod.ts";
import { toArray } from "../support/bytes.ts";
import { rejection } from "../support/probes.ts";
import { drain, sum } from "./oracle.ts";
import { BLOCKS, codec, EMPTY, HUGE, MAX_WANTED, TEXTS } from "./store.ts";
import { TRANSPORTS } from "./transports.ts";

const sums = (assets) => assets.map((asset) => asset.checksum);
const absent = (count: number) =>
  Array.from({ length: count }, (_, i) => i.toString(16).padStart(64, "0"));

/** Checks that `got` is `expected`, by hashing what came: comparing megabytes deeply is slow. */
function assertSame(got, expected) {
  assertEquals(got.map((asset) => sum(asset.kind, asset.value)), sums(expected));
  assertEquals(sums(got), sums(expected));
}

async function gets(client, assets, options?) {
  assertSame(await toArray(client.get(sums(assets), options)), assets);
}

/** These run in order on one client, so each also shows that the one before left it sound. */
const SUITE = {
  "many assets, found one by one or at once": async (client) => {
    await gets(client, TEXTS);
    await gets(client, TEXTS, { scope: "at once" });
  },
  "empty assets and an empty request": async (client) => {
    await gets(client, EMPTY);
    await gets(client, []);
  },
  "an asset far larger than the pause threshold": (client) =>
    gets(client, [TEXTS[0], HUGE, TEXTS[1]]),
  "a request larger than any buffer, with its missing assets listed last": async (client) => {
    const missing = absent(MAX_WANTED - 4);
    const { got, error } = await drain(client.get([...missing, ...sums(BLOCKS.slice(0, 4))]));
    assertSame(got, BLOCKS.slice(0, 4));
    assertEquals([error.code, error.missing.join()], ["missing", missing.join()]);
  },
  "an oversized request is refused": async (client) => {
    const { error } = await drain(client.get(absent(MAX_WANTED + 1)));
    assert(error.code === "bad-request" || error.status === 413, error.stack);
  },
  "a failed search, after its assets and without its message": async (client) => {
    const { got, error } = await drain(client.get(sums(TEXTS), { scope: "fail" }));
    assertSame(got, TEXTS);
    assertEquals([error.code, error.message.includes("private")], ["source-failed", false]);
  },
  "an asset arrives while the search goes on, and leaving the loop aborts that": async (client) => {
    for (const scope of ["never end", "never yield"]) {
      for await (const asset of client.get(sums(TEXTS), { scope })) {
        assertEquals(asset, TEXTS[0]);
        break;
      }
      await gets(client, EMPTY, { scope: "once the last search has aborted" });
    }
  },
  "a signal aborts a search that is held up by the client": async (client) => {
    const controller = new AbortController();
    const assets = client.get(sums([...BLOCKS, HUGE]), {
      scope: "never end",
      signal: controller.signal,
    });
    await assets.next();
    controller.abort("enough");
    assertEquals(await rejection(assets.next()), "enough");
    await gets(client, EMPTY, { scope: "once the last search has aborted" });
  },
  "concurrent gets": (client) =>
    Promise.all([TEXTS, BLOCKS.slice(0, 3), EMPTY, TEXTS].map((assets) => gets(client, assets))),
  "a get inside a loop over a get that is too large to hold": async (client) => {
    const got = [];
    for await (const asset of client.get(sums(BLOCKS))) {
      if (got.push(asset) % 8 === 1) await gets(client, EMPTY);
    }
    assertSame(got, BLOCKS);
  },
  "closing fails a get in progress": async (client) => {
    const assets = client.get(sums([TEXTS[0]]), { scope: "never end" });
    await assets.next();
    const waiting = rejection(assets.next());
    await client.close();
    assertEquals((await waiting).code, "closed");
    assertEquals((await drain(client.get(sums(TEXTS)))).error.code, "closed");
  },
};

for (const [name, open] of Object.entries(TRANSPORTS)) {
  Deno.test(`the whole suite passes over ${name}`, async () => {
    const { server, end } = await open();
    const client = new AssetClient(codec, server);
    for (const [behaviour, run] of Object.entries(SUITE)) {
      await run(client).catch(async (cause) => {
        await Promise.allSettled([client.close(), end()]);
        throw new Error(`Failed: ${behaviour}`, { cause });
      });
    }
    await end();
  });
}
