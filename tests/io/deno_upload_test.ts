import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect } from "node:net";
import { parseValue } from "../../mod.ts";
import { BytePuller } from "../../src/io/byte_puller.ts";
import { openContent } from "../../src/io/source.ts";
import { isDenoUpload } from "../../src/io/sources/deno_upload.ts";
import { noise } from "../support/bytes.ts";
import { gate, turn } from "../support/probes.ts";
import { ignore, type Scene, sceneTest, standstill, until } from "./scene.ts";

const deno = { on: ["deno"] };

/** Starts an upload to `Deno.serve` that never ends, in HTTP chunks of `chunk`, as fast as it is taken. */
async function endlessUpload(scene: Scene, chunk: Uint8Array) {
  const arrival = gate(), answer = gate();
  // A Unix socket holds far less than a TCP one, so what the client has sent is nearly all in Deno.
  const path = scene.path();
  const server = Deno.serve({ path, onListen() {} }, (request) => {
    arrival.open(request);
    return answer.promise;
  });
  const socket = connect(path).on("error", ignore).resume();
  scene.defer(() => (socket.destroy(), answer.open(new Response()), server.shutdown()));
  await once(socket, "connect");
  socket.write("POST / HTTP/1.1\r\nhost: x\r\ntransfer-encoding: chunked\r\n\r\n");
  const framed = [Buffer.from(`${chunk.length.toString(16)}\r\n`), chunk, Buffer.from("\r\n")];
  const block = Buffer.concat(Array(64).fill(framed).flat());
  const upload = { request: await arrival.promise, sent: 0, answer: answer.open };
  const send = (error?) => error || socket.write(block, (upload.sent += 64 * chunk.length, send));
  send();
  return upload;
}

/** Gives a function that returns how many bytes have been read from `body` so far. */
function countReads(body) {
  const getReader = body.getReader.bind(body);
  let count = 0;
  body.getReader = (options) => {
    const reader = getReader(options), plainRead = reader.read.bind(reader);
    reader.read = async (view) => {
      const result = await plainRead(view);
      count += result.value?.length ?? 0;
      return result;
    };
    return reader;
  };
  return () => count;
}

sceneTest(
  "the work-around is on exactly where Deno.serve builds a backlog",
  deno,
  async (scene) => {
    const upload = await endlessUpload(scene, noise(1000));
    const isOn = isDenoUpload(upload.request.body);
    const reader = upload.request.body.getReader();
    for (let i = 0; i < 60; i++) await reader.read(), await standstill(() => upload.sent, 200e6);
    assertEquals(
      isOn,
      upload.sent > 2e6,
      `Sent ${upload.sent}: change the versions in deno_upload.ts`,
    );
  },
);

for (const [name, sourceOf] of [["request", (r) => r], ["body", (r) => r.body]]) {
  sceneTest(`a slow reader of a Deno.serve ${name} holds its client back`, deno, async (scene) => {
    const chunk = noise(1000);
    const upload = await endlessUpload(scene, chunk);
    const puller = new BytePuller(openContent(sourceOf(upload.request)).cursor, false);
    scene.defer(() => puller.cancel(undefined));
    let taken = 0;
    const read = async () => {
      await puller.pull();
      for (let piece; (piece = puller.take()); taken += piece.length) {
        assertEquals([piece[0], piece.at(-1)], [
          chunk[taken % 1000],
          chunk[(taken + piece.length - 1) % 1000],
        ]);
      }
    };
    for (let i = 0; i < 150; i++) await read(), await standstill(() => upload.sent, taken + 6e6);
  });
}

sceneTest("maxBytes bounds how far an upload to Deno.serve is read ahead", deno, async (scene) => {
  const upload = await endlessUpload(scene, new Uint8Array(1000).fill(32));
  const { body } = upload.request;
  if (!isDenoUpload(body)) return;
  const bytesRead = countReads(body);
  await standstill(() => upload.sent, 200e6);
  const { cursor } = openContent(upload.request, { maxBytes: 20_000 });
  scene.defer(() => cursor.cancel(undefined));
  await new BytePuller(cursor, false).pull();
  assert(bytesRead() > 20_000 && bytesRead() <= 21_000, `Read ${bytesRead()}`);
});

sceneTest("behind a streamed response, an upload is queued up to maxBytes", deno, async (scene) => {
  const upload = await endlessUpload(scene, new Uint8Array(16384).fill(32));
  const { body } = upload.request;
  if (!isDenoUpload(body)) return;
  const bytesRead = countReads(body);
  const { cursor } = openContent(upload.request, { maxBytes: 20e6 });
  let response;
  upload.answer(
    new Response(new ReadableStream({ start: (c) => (response = c).enqueue(noise(1)) })),
  );
  scene.defer(() => (cursor.cancel(undefined), response.close()));
  await until(() => upload.sent > 12e6, "Deno to buffer the upload unasked");
  await new BytePuller(cursor, false).pull();
  await until(() => bytesRead() > 20e6, "the upload to be read ahead");
  await turn();
  assert(bytesRead() <= 20e6 + 65536, `Read ${bytesRead()}`);
});

sceneTest("only the body of a request to Deno.serve is read in bursts", deno, async (scene) => {
  using file = await Deno.open("/dev/zero");
  const { near } = await scene.connection((port) => Deno.connect({ hostname: "127.0.0.1", port }));
  for (const stream of [file.readable, near.readable, new Blob(["1"]).stream()]) {
    assert(!isDenoUpload(stream));
  }
});

sceneTest("a small upload to Deno.serve is read with a plain reader", deno, async (scene) => {
  const modes = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { body } = request, getReader = body.getReader.bind(body);
    body.getReader = (options) => (modes.push(options?.mode), getReader(options));
    return Response.json([isDenoUpload(body), await parseValue(request)]);
  });
  scene.defer(() => server.shutdown());
  const post = async (body) =>
    await (await fetch(`http://127.0.0.1:${server.addr.port}/`, { method: "POST", body })).json();
  const [, small] = await post("1".padEnd(1e6));
  const [isOn, large] = await post("2".padEnd(2e6));
  assertEquals([small, large, ...modes], [1, 2, undefined, isOn ? "byob" : undefined]);
});
