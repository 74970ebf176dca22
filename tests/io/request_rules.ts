/** The rules that hold on every server whose requests Sluice reads. A server joins with one row. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect } from "node:net";
import { brotliCompressSync, constants, deflateSync, gzipSync } from "node:zlib";
import { parseValue } from "../../mod.ts";
import { decode, noise } from "../support/bytes.ts";
import { gather, type Row, type Scene, sceneTest, until } from "./scene.ts";

export interface ServerRow extends Row {
  /** Whether a connection whose request was left unread takes another. */
  keepsAlive?: boolean;
  /** Starts a server that replies with what `answer` makes of each request, and gives its port. */
  serve(
    answer: (request: unknown) => Promise<{ status: number; text: string }>,
    scene: Scene,
  ): unknown;
}

async function answer(request) {
  try {
    return { status: 200, text: `${(await parseValue(request, { maxBytes: 1e6 })).length} items` };
  } catch (error) {
    return { status: error.status ?? 500, text: error.message };
  }
}

const document = JSON.stringify([...noise(100_000)]);
const quick = { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } };

export function testServer(row: ServerRow) {
  const rule = (name: string, run: (post, port: number, scene: Scene) => unknown) =>
    sceneTest(`${row.name}: ${name}`, row, async (scene) => {
      const port = await row.serve(answer, scene);
      const post = async (body, encoding?: string) => {
        const headers = {
          "content-type": "application/json",
          connection: "close",
          ...encoding && { "content-encoding": encoding },
        };
        const response = await fetch(`http://127.0.0.1:${port}/`, {
          method: "POST",
          body,
          headers,
        });
        return `${response.status} ${await response.text()}`;
      };
      await run(post, port, scene);
    });

  rule("a compressed body is read", async (post) => {
    const bodies = {
      "identity": document,
      "gzip": gzipSync(document),
      "X-GZIP": Buffer.concat([gzipSync(document.slice(0, 9)), gzipSync(document.slice(9))]),
      "deflate": deflateSync(document),
      "br": brotliCompressSync(document, quick),
      "deflate, gzip": gzipSync(deflateSync(document)),
    };
    for (const [name, body] of Object.entries(bodies)) {
      assertEquals(await post(body, name), "200 100000 items", name);
    }
  });

  rule("maxBytes counts what a body expands to", async (post) => {
    const spaces = Buffer.alloc(5e6, " ");
    assertMatch(await post(gzipSync(spaces), "gzip"), /^413 .*maxBytes/);
    assertMatch(await post(brotliCompressSync(spaces, quick), "br"), /^413 .*maxBytes/);
  });

  rule("a broken encoding gets 400, and an unknown one 415", async (post) => {
    const whole = gzipSync("[1]");
    const wrongSum = Buffer.from(whole).fill(0, whole.length - 8, whole.length - 4);
    for (const body of ["[1]", "", whole.subarray(0, -1), wrongSum]) {
      assertMatch(await post(body, "gzip"), /^400 .*not valid gzip/);
    }
    const br = brotliCompressSync("[1]"), deflate = deflateSync("[1]");
    for (
      const [name, body] of [
        ["br", br.subarray(0, 4)],
        ["br", br.subarray(0, -1)],
        ["br", ""],
        ["br", Buffer.concat([br, br])],
        ["deflate", Buffer.concat([deflate, deflate])],
        ["deflate", Buffer.concat([deflate, Buffer.alloc(1)])],
        ["gzip", Buffer.concat([whole, Buffer.alloc(1), whole])],
      ]
    ) assertMatch(await post(body, name), RegExp(`^400 .*not valid ${name}`));
    assertMatch(await post("[1]", "deflate"), /^400 .*not valid deflate/);
    assertMatch(await post("[1]", "compress"), /^415 .*"compress"/);
    assertMatch(await post("[1]", "constructor"), /^415 /);
  });

  rule("a reader that gives up midway leaves the client its answer", async (_, port, scene) => {
    const head = (length: number) =>
      `POST / HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\ncontent-length: ${length}\r\n\r\n`;
    for (const [length, status] of [[400_000, 400], [2e6, 413]]) {
      const socket = connect(port, "127.0.0.1");
      scene.defer(() => socket.destroy());
      await once(socket, "connect");
      const far = gather(socket);
      const statuses = () =>
        [...decode(far.bytes()).matchAll(/HTTP\/1.1 (\d+)/g)].map((m) => +m[1]);
      socket.write(head(length) + "[1,}");
      await until(() => statuses().length > 0 || socket.destroyed, "an answer");
      assertEquals(statuses(), [status]);
      socket.write(" ".repeat(length - 4) + head(3) + "[1]");
      await until(() => statuses().length > 1 || socket.destroyed, "a second answer, or an end");
      assert(!row.keepsAlive || statuses()[1] === 200, "Expected the connection to go on");
    }
  });
}

/** A handler for Node's servers. */
export const nodeHandler = (answer) => async (req, res) => {
  const { status, text } = await answer(req);
  res.statusCode = status;
  res.end(text);
};

/** A handler for the servers that take a `Request`. */
export const webHandler = (answer) => async (request) => {
  const { status, text } = await answer(request);
  return new Response(text, { status });
};
