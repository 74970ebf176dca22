import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:net";
import { PipeReader, PipeWriter } from "../../mod.ts";
import { noise } from "../support/bytes.ts";
import { rejection, runtime } from "../support/probes.ts";
import { standstill } from "./scene.ts";

/** Tests a socket of `Bun.connect`, whose far end is one of `node:net`. */
function socketTest(name: string, run) {
  Deno.test({
    name,
    ignore: runtime !== "bun",
    async fn() {
      const server = createServer().listen(0, "127.0.0.1");
      await once(server, "listening");
      const accepted = once(server, "connection");
      const { port } = server.address();
      const near = await Bun.connect({ hostname: "127.0.0.1", port, socket: { data() {} } });
      const [far] = await accepted;
      try {
        await run(near, far);
      } finally {
        near.terminate();
        far.destroy();
        server.close();
      }
    },
  });
}

/** More than the system's buffers hold. */
const SIZE = 16e6;

socketTest(
  "a Bun socket gets every byte, though it takes only part of a write",
  async (near, far) => {
    const bytes = noise(SIZE);
    const writer = PipeWriter.to(near);
    const [chunks] = await Promise.all([
      Array.fromAsync(far),
      writer.write(bytes).then(() => writer.close()),
    ]);
    assertEquals(Buffer.concat(chunks).compare(bytes), 0);
  },
);

socketTest("a write to a Bun socket fails when the far end has gone", async (near, far) => {
  const writer = PipeWriter.to(near);
  far.once("data", () => far.destroy());
  await assertRejects(() => writer.write(new Uint8Array(SIZE)).then(() => writer.close()));
});

for (const preventClose of [false, true]) {
  const name = `an abort resets a full Bun socket, with preventClose ${preventClose}`;
  socketTest(name, async (near, far) => {
    const writer = PipeWriter.to(near, { preventClose });
    const blocked = rejection(writer.write(new Uint8Array(SIZE)));
    await standstill(() => near.bytesWritten, SIZE);
    const boom = new Error("boom");
    writer.abort(boom);
    assertStrictEquals(await blocked, boom);
    assertEquals(near.write("more"), -1);
    assertEquals((await rejection(Array.fromAsync(far))).code, "ECONNRESET");
  });
}

socketTest("a Bun socket is refused as a source, with the way to read one", (near) => {
  assertThrows(() => PipeReader.from(near), TypeError, "use node:net");
});
