/** What a connection must do over any port, worker or socket. The other end runs `peer.ts`. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createHash } from "node:crypto";
import { encode, noise, toBytes } from "../support/bytes.ts";
import { isSettled, rejection } from "../support/probes.ts";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

async function command(connection, letter: string) {
  const writer = connection.writable.getWriter();
  await writer.write(encode(letter));
  return writer;
}

/** Each check gets a new connection, and a function that ends the other side abruptly. */
export const CONNECTION_CHECKS = {
  async "carries several windows of bytes both ways, and ends cleanly"(connection) {
    const bytes = noise(3_000_000);
    const writer = await command(connection, "e");
    const echoed = toBytes(connection.readable);
    for (const end of [[0, 1], [1, 1], [1, 70_000], [70_000]]) {
      await writer.write(bytes.subarray(...end));
    }
    await writer.close();
    assertEquals(sha256(await echoed), sha256(bytes));
  },

  async "stops the sender while the consumer pauses"(connection) {
    const writer = await command(connection, "p");
    const reader = connection.readable.getReader();
    const writing = writer.write(new Uint8Array(3_000_000));
    // The peer writes a byte at each turn of its event loop, and reads only after the last.
    let count = 0;
    while (count < 20) count += (await reader.read()).value.length;
    assert(!await isSettled(writing));
    await reader.cancel();
    await writing;
    await writer.close();
  },

  async "fails both directions when the other end dies"(connection, kill) {
    const writer = await command(connection, "h");
    const reader = connection.readable.getReader();
    assertEquals((await reader.read()).value, encode("!"));
    const writing = rejection(writer.write(new Uint8Array(3_000_000)));
    await kill();
    await assertRejects(() => reader.read(), Error);
    assert(await writing instanceof Error);
  },
};
