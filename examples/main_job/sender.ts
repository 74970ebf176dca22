/** The sending end: it posts `{"value":[{"name":…,"data":"<base64>"},{"name":…,"text":…}]}`. */
import { asBase64, asText, jsonRequest, localFile } from "@sluice/sluice";
import { readFile } from "node:fs/promises";
import type { Digest, SourceFile } from "./files.ts";
import { progressBar } from "./report.ts";
import { runSide, type Way } from "./side.ts";

export interface SenderTask {
  way: Way;
  url: string;
  files: SourceFile[];
}

export interface Sent {
  seconds: number;
  /** What the receiver found, in the order of the files. */
  digests: Digest[];
}

async function sluice(url: string, files: SourceFile[]): Promise<Response> {
  const value = files.map(({ name, path, isText }) =>
    isText ? { name, text: asText(localFile(path)) } : { name, data: asBase64(localFile(path)) }
  );
  // Text grows by its escapes, which are known only once it is read, so this is an estimate.
  const size = files.reduce((sum, { size, isText }) => sum + (isText ? size : size * 4 / 3), 0);
  using bar = progressBar(size);
  return await fetch(url, await jsonRequest({ value }, { onProgress: bar.show }));
}

async function builtIn(url: string, files: SourceFile[]): Promise<Response> {
  const value = [];
  for (const { name, path, isText } of files) {
    const bytes = await readFile(path);
    value.push(isText ? { name, text: bytes.toString() } : { name, data: bytes.toBase64() });
  }
  const headers = { "content-type": "application/json" };
  return fetch(url, { method: "POST", headers, body: JSON.stringify({ value }) });
}

await runSide(async ({ way, url, files }: SenderTask): Promise<Sent> => {
  const start = performance.now();
  const response = await { sluice, builtIn }[way](url, files);
  if (!response.ok) throw new Error(`The receiver failed: ${await response.text()}`);
  const digests = await response.json();
  return { seconds: (performance.now() - start) / 1000, digests };
});
