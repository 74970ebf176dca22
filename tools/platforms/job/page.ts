/// <reference lib="dom" />
/**
 * Runs the main job on the file that is picked, and shows the outcome. The page starts it itself,
 * because a CSP does not bind code that a debugger evaluates.
 */
import { asBase64, stringifyStream } from "@sluice/sluice";
import { digest, expect, mainJob } from "./main_job.ts";
import { watchWasm } from "./wasm_watch.ts";

const wasm = watchWasm();
const input = document.querySelector("input")!;

/** The way round HTTP/1.1 that docs/runtimes.md gives. */
async function uploadAsBlob(file: File): Promise<void> {
  const body = await new Response(stringifyStream({ data: asBase64(file) }))
    .blob();
  const response = await fetch("/upload", { method: "POST", body });
  expect("upload as a Blob", (await response.json()).data, await digest(file));
}

async function run(file: File): Promise<unknown> {
  await uploadAsBlob(file);
  return await mainJob(location.origin, file);
}

input.addEventListener("change", async () => {
  const upload = await run(input.files![0]!).catch(String);
  const output = document.createElement("output");
  output.textContent = JSON.stringify({ wasm, upload });
  document.body.append(output);
});
