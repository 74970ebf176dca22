import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { FrameReader, FrameWriter, parseValue, stringifyStream } from "../../mod.ts";
import { toConnection } from "../../src/connection/to_connection.ts";
import { encode, noise, toArray, toBytes } from "../support/bytes.ts";
import { gate, rejection, runtime } from "../support/probes.ts";
import { CONNECTION_CHECKS } from "./checks.ts";
import { runPeer } from "./peer.ts";
import { WORKERS } from "./workers.ts";

function pair() {
  const { port1, port2 } = new MessageChannel();
  return [toConnection(port1), toConnection(port2)];
}

for (const [name, check] of Object.entries(CONNECTION_CHECKS)) {
  Deno.test({
    name: `a connection over a MessagePort ${name}`,
    // Deno does not report that a port has closed.
    ignore: runtime === "deno" && name.includes("dies"),
    async fn() {
      const { port1, port2 } = new MessageChannel();
      const peer = runPeer(toConnection(port2));
      await check(toConnection(port1), () => port2.close());
      await peer;
    },
  });
}

// The other checks over workers are in interop/, since a worker is slow to start.
for (const [kind, start] of Object.entries(WORKERS)) {
  Deno.test(`a connection to ${kind} fails when that exits`, async () => {
    const worker = start();
    const { readable, writable } = toConnection(worker);
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    await writer.write(encode("x"));
    assertEquals((await reader.read()).value, encode("!"));
    await assertRejects(() => reader.read(), Error);
    await assertRejects(() => writer.write(encode("more")), Error);
    await worker.terminate();
  });
}

Deno.test("a connection carries frames one way and JSON the other", async () => {
  const [near, far] = pair();
  const frames = new FrameWriter(near);
  await frames.write(noise(10));
  await frames.close();
  assertEquals(await toArray(new FrameReader(far)), [noise(10)]);
  const sent = stringifyStream({ text: "x".repeat(2e6) }).pipeTo(far.writable);
  assertEquals((await parseValue(near)).text.length, 2e6);
  await sent;
});

Deno.test("an abort reaches the reader after the bytes before it, without its reason", async () => {
  const [near, far] = pair();
  const [writer, reader] = [near.writable.getWriter(), far.readable.getReader()];
  await writer.write(encode("ab"));
  await writer.abort(new Error("private"));
  assertEquals((await reader.read()).value, encode("ab"));
  assertEquals((await rejection(reader.read())).message, "The other end has aborted");
  await far.writable.close();
  assertEquals((await toBytes(near.readable)).length, 0);
});

Deno.test("an abort or a cancel settles a write that waits for credit", async () => {
  for (const how of ["abort", "cancel"]) {
    const [near, far] = pair();
    const [writer, reader] = [near.writable.getWriter(), far.readable.getReader()];
    const writing = rejection(writer.write(new Uint8Array(5e6)));
    await reader.read();
    await (how === "abort" ? writer.abort(new Error("stopped")) : reader.cancel());
    assert((await writing).message.includes("stopped"));
    await far.writable.close();
    await toBytes(near.readable);
  }
});

Deno.test("a chunk that is not bytes fails both ends", async () => {
  const [near, far] = pair();
  await assertRejects(() => near.writable.getWriter().write("text"), TypeError, "only bytes");
  await assertRejects(() => toBytes(far.readable), Error, "aborted");
  await far.writable.close();
  await toBytes(near.readable);
});

Deno.test("nothing is lost when the other end misses the hello, or the port has other uses", async () => {
  const { port1, port2 } = new MessageChannel();
  const missed = gate();
  port2.onmessage = () => missed.open();
  const near = toConnection(port1);
  const sent = new Blob(["early"]).stream().pipeTo(near.writable);
  await missed.promise;
  const far = toConnection(port2);
  port1.postMessage({ mine: true });
  await far.writable.close();
  assertEquals(await toBytes(far.readable), encode("early"));
  await Promise.all([sent, toBytes(near.readable)]);
});

Deno.test("a peer that breaks the protocol fails the connection", async () => {
  const hello = encode("h\x01");
  const data = new Uint8Array(600_000).fill(0x64);
  const cases = [
    [encode("data with no hello")],
    [encode("h\x02")],
    [hello, hello],
    [hello, new Uint8Array(0)],
    [hello, encode("end")],
    [hello, encode("c\x01\0\0\0")],
    [hello, data, data],
  ];
  for (const messages of cases) {
    const { port1, port2 } = new MessageChannel();
    const { readable, writable } = toConnection(port1);
    for (const message of messages) port2.postMessage(message);
    await assertRejects(() => writable.getWriter().closed, Error, "must use toConnection");
    await assertRejects(() => toBytes(readable), Error, "must use toConnection");
    port2.close();
  }
});

Deno.test("toConnection refuses what is no port, and a port that it already has", async () => {
  for (const bad of [undefined, "ws://127.0.0.1", {}, new ReadableStream()]) {
    assertThrows(() => toConnection(bad), TypeError, "a MessagePort, a worker or a WebSocket");
  }
  const { port1, port2 } = new MessageChannel();
  const ends = [toConnection(port1), toConnection(port2)];
  assertThrows(() => toConnection(port1), TypeError, "second connection");
  await Promise.all(ends.flatMap((end) => [end.writable.close(), toBytes(end.readable)]));
});
