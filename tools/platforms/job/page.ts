/// <reference lib="dom" />
/**
 * Runs the job that the query names on the file that is picked, and shows the outcome. The page starts
 * it itself, because a CSP does not bind code that a debugger evaluates.
 */
import { stringifyStream } from "@sluice/sluice";
import { starvingJobs } from "./long_jobs.ts";
import { mainJob, upload } from "./main_job.ts";
import { watchWasm } from "./wasm_watch.ts";
import { workerConnection } from "./worker_connection.ts";

const wasm = watchWasm();
const input = document.querySelector("input")!;

const JOBS: Record<string, (file: File) => Promise<unknown>> = {
  main: async (file) => ({ wasm, upload: await mainJob(location.origin, file) }),
  duplex: (file) => upload(location.origin, file, { duplex: "half" }),
  long: starvingJobs,
  worker: workerConnection,
  /** What the server gets of a stream that is given to `fetch` with none of Sluice's help. */
  async bare() {
    const init = { method: "POST", body: stringifyStream([1]), duplex: "half" };
    return await (await fetch("/echo", init)).text();
  },
};

input.addEventListener("change", async () => {
  const job = JOBS[new URLSearchParams(location.search).get("job") ?? "main"]!;
  const output = document.createElement("output");
  output.textContent = JSON.stringify(await job(input.files![0]!).catch(String));
  document.body.append(output);
});
