/** Receiving a large upload on Deno, whose own server needs a work-around to do so in linear time. */
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { type ByteSource, type JsonReader, localFile, parseValue } from "../../mod.ts";
import { scratchFolder } from "../harness/folders.ts";
import { count, type Receipt } from "../harness/loopback.ts";
import { peakMemory } from "../harness/peak_memory.ts";
import { checkValue, encoder, noise, toBase64 } from "../inputs/bytes.ts";
import { checkReceipt, writeRepeated } from "../inputs/repeated.ts";
import type { CostRow } from "../row.ts";

/** Posts a file as fast as Deno's `fetch` can, in HTTP chunks, and prints the answer. */
const CLIENT = `
  const [url, path] = Deno.args;
  const response = await fetch(url, { method: "POST", body: (await Deno.open(path)).readable });
  console.log(await response.text());
`;
const BLOCK_SIZE = 750_000;

/** Starts a server that answers each request with what `receive` gives. */
type Serve = (
  receive: (request: ByteSource) => Promise<string>,
) => Promise<{ port: number; close(): unknown }>;

const denoServe: Serve = (receive) => {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => new Response(await receive(request)),
  );
  return Promise.resolve({ port: server.addr.port, close: () => server.shutdown() });
};

const nodeHttp: Serve = async (receive) => {
  const server = createServer(async (request, response) => response.end(await receive(request)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: (server.address() as AddressInfo).port, close: () => server.close() };
};

/** The side that receives `megabytes` of JSON through `serve`. */
function side(name: string, serve: Serve, megabytes: number): CostRow["sides"] {
  return {
    async [name]({ isQuick }) {
      const folder = scratchFolder();
      const [input, output] = [join(folder, "upload.json"), join(folder, "saved.bin")];
      const block = noise(BLOCK_SIZE), blocks = isQuick ? megabytes / 10 : megabytes;
      const encoded = encoder.encode(toBase64(block));
      writeRepeated(input, { head: '{"data":"', block: encoded, count: blocks, tail: '"}' });

      const save = (reader: JsonReader): Promise<void> =>
        reader.readBytes().pipeTo(localFile(output).writable);
      let elapsed = 0;
      const server = await serve(async (request) => {
        const start = performance.now();
        await parseValue(request, { converters: { "$.data": save } });
        elapsed = performance.now() - start;
        return "saved";
      });
      const args = ["eval", CLIENT, `http://127.0.0.1:${server.port}/`, input];
      const { stdout } = await promisify(execFile)(process.execPath, args);
      const peak = peakMemory();
      await server.close();
      checkValue(stdout.trim(), "saved");
      const receipt: Receipt = { length: 0, crc: 0 };
      for await (const chunk of localFile(output).readable) count(receipt, chunk);
      checkReceipt(receipt, { head: "", block, count: blocks, tail: "" });
      return {
        [`${name}, time`]: { value: elapsed, unit: "ms" },
        [name]: { value: peak, unit: "MB" },
      };
    },
  };
}

export const rows: CostRow[] = [{
  id: "upload/deno_serve",
  title: "Receive 400 MB with `Deno.serve`",
  method:
    "Deno's `fetch`, in another process, posts a file of JSON with one base64 field, in HTTP " +
    "chunks. `parseValue` saves the field to a `localFile`, behind `Deno.serve` or `node:http`.",
  runtimes: ["deno"],
  sides: {
    ...side("Deno.serve", denoServe, 400),
    ...side("Deno.serve, 100 MB", denoServe, 100),
    ...side("node:http", nodeHttp, 400),
  },
  targets: [
    { of: "Deno.serve, time", against: "node:http, time", atMost: 2 },
    { of: "Deno.serve", against: "Deno.serve, 100 MB", within: 32 },
  ],
}];
