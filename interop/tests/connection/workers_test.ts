/** `toConnection` over real web workers and `worker_threads`. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { AssetClient, AssetCodec, AssetError, textKind, toConnection } from "../../../mod.ts";
import { CONNECTION_CHECKS } from "../../../tests/connection/checks.ts";
import { WORKERS } from "../../../tests/connection/workers.ts";
import { encode, toBytes } from "../../../tests/support/bytes.ts";

for (const [kind, start] of Object.entries(WORKERS)) {
  const checks = {
    ...CONNECTION_CHECKS,

    async "fails with the error that the worker throws"({ readable, writable }) {
      await writable.getWriter().write(encode("t"));
      await assertRejects(() => toBytes(readable), Error, "thrown on purpose");
    },

    async "delivers all that the worker sent just before it exited"({ readable, writable }) {
      await writable.getWriter().write(encode("l"));
      assertEquals((await toBytes(readable)).length, 900_000);
    },
  };
  for (const [name, check] of Object.entries(checks)) {
    Deno.test(`a connection to ${kind} ${name}`, async () => {
      const worker = start();
      try {
        await check(toConnection(worker), () => worker.terminate());
      } finally {
        await worker.terminate();
      }
    });
  }
}

Deno.test("a connection to a thread that has already exited fails", async () => {
  const worker = WORKERS["a thread"]();
  await worker.terminate();
  await assertRejects(() => toBytes(toConnection(worker).readable), Error, "exited");
});

for (const [kind, start] of Object.entries(WORKERS)) {
  Deno.test(`a connection to ${kind} fails if its script can't be loaded`, async () => {
    const worker = start(new URL("./no_such_file.ts", import.meta.url));
    await assertRejects(() => toBytes(toConnection(worker).readable), Error, "worker has failed");
    await worker.terminate();
  });

  for (const ending of ["exit", "throw", "terminate"]) {
    Deno.test(`a get from ${kind} gives what was sent, then fails at ${ending}`, async () => {
      const codec = new AssetCodec({ text: textKind });
      const checksum = await codec.checksum({ kind: "text", value: "found" });
      const worker = start(new URL("./asset_worker.ts", import.meta.url));
      try {
        await using client = new AssetClient(codec, toConnection(worker));
        const assets = client.get([checksum, "0".repeat(64)], { scope: ending });
        assertEquals((await assets.next()).value.value, "found");
        if (ending === "terminate") worker.terminate();
        else worker.postMessage("now");
        const { code } = await assertRejects(() => assets.next(), AssetError);
        assert(code === "truncated" || code === "closed", code);
        const later = await assertRejects(() => client.get([checksum]).next(), AssetError);
        assertEquals(later.code, "closed");
      } finally {
        await worker.terminate();
      }
    });
  }
}
