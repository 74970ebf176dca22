/** Frames of other protocols, against their own libraries. */
import grpc from "@grpc/grpc-js";
import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import http2 from "node:http2";
import { PassThrough } from "node:stream";
import { gunzipSync } from "node:zlib";
import * as rpc from "vscode-jsonrpc/node";
import { FrameReader, FrameWriter } from "../../../mod.ts";
import { concat, decode, encode, noise, toArray } from "../../../tests/support/bytes.ts";

const LSP = { prefix: "content-length" };
const TEXTS = ["", "é😀", "Content-Length: 1\r\n\r\n", "ü".repeat(200_000)];

/** A vscode-jsonrpc connection, with Sluice at its other end. */
function lspPair() {
  const [up, down] = [new PassThrough(), new PassThrough()];
  const theirs = rpc.createMessageConnection(
    new rpc.StreamMessageReader(down),
    new rpc.StreamMessageWriter(up),
  );
  theirs.listen();
  const [reader, writer] = [new FrameReader(up, LSP), new FrameWriter(down, LSP)];
  return {
    theirs,
    receive: async () => JSON.parse(decode(await reader.read())),
    send: (message) => writer.write(encode(JSON.stringify({ jsonrpc: "2.0", ...message }))),
    async [Symbol.asyncDispose]() {
      theirs.dispose();
      reader.cancel();
      await writer.close();
    },
  };
}

Deno.test("Sluice answers the requests of vscode-jsonrpc", async () => {
  await using pair = lspPair();
  const answers = Promise.all(TEXTS.map((text) => pair.theirs.sendRequest("twice", { text })));
  for (const _ of TEXTS) {
    const { id, params } = await pair.receive();
    await pair.send({ id, result: params.text.repeat(2) });
  }
  assertEquals(await answers, TEXTS.map((text) => text + text));
});

Deno.test("vscode-jsonrpc answers the requests of Sluice", async () => {
  await using pair = lspPair();
  pair.theirs.onRequest("twice", ({ text }) => text.repeat(2));
  await Promise.all(TEXTS.map((text, id) => pair.send({ id, method: "twice", params: { text } })));
  for (const [id, text] of TEXTS.entries()) {
    assertEquals(await pair.receive(), { jsonrpc: "2.0", id, result: text + text });
  }
});

const GRPC = { prefix: { size: 4, offset: 1 } };
const MESSAGES = [5, 0, 255, 256, 70_000, 1_000_000].map((size) => noise(size, size + 1));
const REVERSED = MESSAGES.map((message) => message.toReversed());
const [serialize, deserialize] = [(bytes) => Buffer.from(bytes), (bytes) => new Uint8Array(bytes)];
const SERVICE = {
  reverse: {
    path: "/test.Bytes/Reverse",
    requestStream: true,
    responseStream: true,
    requestSerialize: serialize,
    requestDeserialize: deserialize,
    responseSerialize: serialize,
    responseDeserialize: deserialize,
  },
};

/** The first byte of a body says whether the message is compressed. */
const plain = (message: Uint8Array) => concat([Uint8Array.of(0), message]);

Deno.test("Sluice calls a server of grpc-js", async () => {
  const server = new grpc.Server();
  server.addService(SERVICE, {
    reverse: (call) =>
      call.on("data", (message) => call.write(message.toReversed())).on("end", () => call.end()),
  });
  const port = await new Promise((resolve, reject) => {
    const done = (error, port) => error ? reject(error) : resolve(port);
    server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), done);
  });
  const session = http2.connect(`http://127.0.0.1:${port}`);
  try {
    const stream = session.request({
      ":method": "POST",
      ":path": SERVICE.reverse.path,
      "content-type": "application/grpc",
      te: "trailers",
    });
    const trailers = once(stream, "trailers");
    const answers = toArray(new FrameReader(stream, GRPC));
    const writer = new FrameWriter(stream, GRPC);
    for (const message of MESSAGES) await writer.write(plain(message));
    await writer.close();
    assertEquals(await answers, REVERSED.map(plain));
    assertEquals((await trailers)[0]["grpc-status"], "0");
  } finally {
    session.destroy();
    server.forceShutdown();
  }
});

Deno.test("a client of grpc-js, which compresses, calls Sluice", async () => {
  const flags = new Set();
  const server = http2.createServer().on("stream", async (stream) => {
    stream.respond({ "content-type": "application/grpc" }, { waitForTrailers: true });
    stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": "0" }));
    const writer = new FrameWriter(stream, GRPC);
    for await (const body of new FrameReader(stream, GRPC)) {
      flags.add(body[0]);
      await writer.write(plain(gunzipSync(body.subarray(1)).reverse()));
    }
    await writer.close();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = new (grpc.makeGenericClientConstructor(SERVICE, "Bytes"))(
    `ipv4:127.0.0.1:${server.address().port}`,
    grpc.credentials.createInsecure(),
    { "grpc.default_compression_algorithm": 2, "grpc.enable_http_proxy": 0 },
  );
  try {
    const call = client.reverse();
    const status = once(call, "status");
    for (const message of MESSAGES) call.write(message);
    call.end();
    assertEquals(await toArray(call), REVERSED);
    assertEquals([(await status)[0].code, [...flags]], [grpc.status.OK, [1]]);
  } finally {
    client.close();
    server.close();
  }
});
