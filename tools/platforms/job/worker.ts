/** A Cloudflare Worker that runs the jobs, serves assets, and echoes the items of a request. */
import { jsonResponse, parseItems } from "@sluice/sluice";
import { starvingJobs } from "./long_jobs.ts";
import { assetServer, digest, mainJob, noise } from "./main_job.ts";
import { watchWasm } from "./wasm_watch.ts";

const wasm = watchWasm();

export default {
  async fetch(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    if (pathname === "/assets") return assetServer.fetch(request);
    if (pathname === "/long") return Response.json(await starvingJobs());
    if (pathname === "/items") {
      return jsonResponse(parseItems(request, "$[*]", {
        converters: { "$[*].data": (reader) => digest(reader.readBytes()) },
      }));
    }
    const file = new Blob([noise(2_000_000)]);
    const upload = await mainJob("http://origin", file).catch((error) => String(error.stack));
    return Response.json({ wasm, upload });
  },
};
